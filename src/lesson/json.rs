//! A trace as JSON. docs/explain.md lists the keys.

use alloc::{string::String, string::ToString, vec::Vec};

use serde_json::{Map, Value, json};

use super::subject::Subject;
use crate::field::FiniteField;
use crate::solver::Steps;
use crate::trace::SolverRun;

pub fn render(subject: &Subject) -> String {
    let Subject { trace, field, .. } = subject;
    let solvers: Map<_, _> = trace.solvers.iter().map(|run| (run.solver.to_string(), solver(run))).collect();
    let convergents = subject.agreements.as_ref().map(|rows| {
        Vec::from_iter(rows.iter().map(|row| {
            json!({
                "steps": [row.steps.start, row.steps.end], "quotient": row.quotient.coefficients(),
                "berlekamp-massey": row.berlekamp_massey.coefficients(), "mills": row.mills.coefficients(), "euclid": row.euclid.coefficients(),
            })
        }))
    });
    let solution = trace.solution.as_ref();
    let forney = solution.map(|solution| {
        let values = solution.forney.iter();
        Vec::from_iter(values.map(|at| json!({ "position": at.position, "evaluator": at.evaluator, "derivative": at.derivative, "value": at.value })))
    });
    let document = json!({
        "code": subject.code.to_string(),
        "field": { "size": field.size(), "polynomial": field.field_polynomial(), "alpha": field.primitive() },
        "generator": trace.generator.coefficients(), "generator_roots": trace.generator_roots,
        "locators": trace.locators, "multipliers": trace.multipliers,
        "message": subject.message, "sent": subject.sent, "received": subject.received, "erasures": trace.erasures,
        "syndromes": trace.syndromes, "erasure_locator": trace.erasure_locator.coefficients(), "sequence": trace.sequence,
        "solvers": solvers, "convergents": convergents,
        "errata_locator": solution.map(|solution| solution.errata_locator.coefficients()),
        "evaluator": solution.map(|solution| solution.evaluator.coefficients()),
        "chien": solution.map(|solution| &solution.chien), "roots": solution.map(|solution| &solution.roots), "forney": forney,
        "corrected": subject.corrected(), "failure": trace.outcome.as_ref().err().map(ToString::to_string),
        "miscorrected": subject.sent.is_some().then(|| subject.is_miscorrected()),
    });
    document.to_string() + "\n"
}

fn solver(run: &SolverRun) -> Value {
    let steps: Value = match &run.steps {
        Some(Steps::BerlekampMassey(steps)) => {
            steps.iter().map(|step| json!({ "discrepancy": step.discrepancy, "length": step.length, "locator": step.connection.coefficients() })).collect()
        }
        Some(Steps::Euclid(steps)) => {
            steps.iter().map(|step| json!({ "q": step.quotient.coefficients(), "r": step.remainder.coefficients(), "t": step.cofactor.coefficients() })).collect()
        }
        Some(Steps::Mills(steps)) => {
            steps.iter().map(|step| json!({ "n": step.quotient.coefficients(), "delta": step.residual.coefficients(), "q": step.denominator.coefficients() })).collect()
        }
        _ => Value::Null,
    };
    json!({ "length": run.register.length(), "locator": run.register.connection().coefficients(), "steps": steps })
}
