//! What in a line is content.

/// White space, and what editors leave unseen: a byte-order mark, a zero-width space, DOS's end of file.
pub fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{1a}')
}

/// `line` without the blanks around it.
pub fn trim(line: &str) -> &str {
    line.trim_matches(is_blank)
}

/// What stands between blanks and punctuation, up to any `#` comment.
pub fn tokens(line: &str, is_punctuation: impl Fn(char) -> bool) -> impl Iterator<Item = &str> {
    let content = line.split('#').next().unwrap_or_default();
    content.split(move |c| is_blank(c) || is_punctuation(c)).filter(|token| !token.is_empty())
}
