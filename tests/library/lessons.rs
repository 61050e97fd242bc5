//! Lessons, through the library alone.

use keyeq::lesson::{Elements, Exercise, LessonError};
use keyeq::{AnyCode, Solver};
use serde_json::{Value, json};

fn code() -> AnyCode {
    "rs:n=7,k=3,m=3".parse().unwrap()
}

#[test]
fn a_given_word_is_explained_by_the_solver_chosen() {
    let sent = code().encode(&[1, 2, 3]).unwrap();
    let mut received = sent.clone();
    (received[0], received[5]) = (received[0] ^ 6, 0);
    let exercise =
        Exercise::new(code()).with_word(&received, &[5]).with_sent(&sent).with_solver(Solver::Euclid);
    let lesson = exercise.with_elements(Elements::Dec).solve().unwrap();
    let numbers: Value = serde_json::from_str(&lesson.to_json()).unwrap();
    assert_eq!((&numbers["corrected"], &numbers["miscorrected"]), (&json!(sent), &json!(false)));
    for page in [lesson.to_text(), lesson.to_html()] {
        assert!(
            page.contains("Sugiyama–Euclid")
                && !page.contains("Mills")
                && page.contains("1 error and 1 erasure")
        );
    }
}

#[test]
fn a_word_beyond_repair_is_a_lesson_and_one_that_does_not_fit_is_not() {
    assert!(!Exercise::new(code()).with_damage(Some(0), 5).solve().unwrap().is_decoded());
    let error = |exercise: Exercise| exercise.solve().unwrap_err();
    assert!(matches!(error(Exercise::new(code()).with_word(&[8; 7], &[])), LessonError::Word(_)));
    assert!(matches!(error(Exercise::new(code()).with_word(&[0; 7], &[7])), LessonError::Word(_)));
    assert!(matches!(error(Exercise::new(code()).with_message("too long")), LessonError::Message(_)));
    assert!(matches!(error(Exercise::new(code()).with_damage(Some(8), 0)), LessonError::Damage(_)));
    assert!(matches!(
        error(Exercise::new(code()).with_word(&[0; 7], &[]).with_sent(&[0; 6])),
        LessonError::SentLength { .. }
    ));
}
