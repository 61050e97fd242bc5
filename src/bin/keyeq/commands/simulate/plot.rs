//! The rates on log axes: the formula as lines, and the measurements with their intervals.

use anyhow::{Result, ensure};
use keyeq::lesson::notation::short_name;
use plotters::prelude::*;

use super::Series;
use super::trials::Damage;

/// Okabe and Ito's colours, which colour-blind readers can tell apart.
const COLOURS: [RGBColor; 6] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(0, 0, 0),
];
const CURVE_POINTS: i32 = 120;

fn rate_of(damage: Damage) -> Option<f64> {
    if let Damage::Rate(rate @ 1e-100..) = damage { Some(rate) } else { None }
}

pub fn draw(all: &[Series<'_>]) -> Result<String> {
    let rates = || all.iter().flat_map(|series| &series.rows).filter_map(|row| rate_of(row.0));
    ensure!(rates().next().is_some(), "--plot has log axes, and needs a rate above 0");
    let (least, most) = (rates().fold(1.0, f64::min), rates().fold(0.0, f64::max));
    let digits: &[f64] = if most < 1e4 * least { &[1.0, 2.0, 5.0] } else { &[1.0] };
    let mut ticks = Vec::from_iter(
        (-101..0).flat_map(|power| digits.iter().map(move |digit| digit * 10_f64.powi(power))).chain([1.0]),
    );
    ticks.truncate(ticks.partition_point(|&tick| tick < 1.05 * most) + 1);
    ticks.drain(..ticks.partition_point(|&tick| tick < least / 1.05) - 1);
    let (left, right) = (ticks[0], ticks[ticks.len() - 1]);
    let trials = all.iter().flat_map(|series| &series.rows).map(|row| row.1[0].trials).max().unwrap_or(1);
    let floor = 10_f64.powf(-(trials as f64).log10().ceil() - 2.0);

    let mut svg = String::new();
    let area = SVGBackend::with_string(&mut svg, (860, 540)).into_drawing_area();
    area.fill(&WHITE)?;
    let mut chart = ChartBuilder::on(&area)
        .caption("Lines: exact. Marks: measured, with 95% intervals", ("sans-serif", 20))
        .margin(24)
        .x_label_area_size(48)
        .y_label_area_size(64)
        .build_cartesian_2d((left..right).log_scale().with_key_points(ticks), (floor..1.5).log_scale())?;
    let short = |value: &f64| format!("{value:.0e}");
    let mut mesh = chart.configure_mesh();
    mesh.x_desc("symbol error rate")
        .y_desc("share of words")
        .label_style(("sans-serif", 16))
        .light_line_style(BLACK.mix(0.04));
    mesh.x_label_formatter(&short).y_label_formatter(&short).draw()?;

    for (series, &colour) in all.iter().zip(COLOURS.iter().cycle()) {
        let (name, line) = (short_name(series.code, series.code.word_len()), colour.stroke_width(2));
        let curve = Vec::from_iter((0..=CURVE_POINTS).map(|i| {
            let rate = (left * (right / left).powf(f64::from(i) / f64::from(CURVE_POINTS))).min(right);
            (rate, series.exact(Damage::Rate(rate)))
        }));
        for (kind, outcome) in ["failure", "miscorrection"].into_iter().enumerate() {
            let points = Vec::from_iter(
                curve
                    .iter()
                    .filter_map(|(rate, exact)| Some((*rate, exact[kind].filter(|&value| value >= floor)?))),
            );
            let seen = || {
                series
                    .rows
                    .iter()
                    .filter_map(|row| Some((rate_of(row.0)?, row.1[kind])))
                    .filter(|seen| seen.1.count > 0)
            };
            if points.is_empty() && seen().next().is_none() {
                continue;
            }
            let mark = if kind == 0 { colour.filled() } else { line };
            if kind == 0 {
                chart.draw_series(LineSeries::new(points, line))?;
            } else {
                chart.draw_series(DashedLineSeries::new(points, 6, 5, line))?;
            }
            chart.draw_series(seen().map(|(rate, estimate)| {
                PathElement::new(estimate.interval().map(|end| (rate, end.max(floor))), colour)
            }))?;
            let marks = chart
                .draw_series(seen().map(|(rate, estimate)| Circle::new((rate, estimate.rate()), 4, mark)))?;
            marks.label(format!("{name} {outcome}")).legend(move |(x, y)| Circle::new((x + 10, y), 4, mark));
        }
    }
    let mut legend = chart.configure_series_labels();
    legend
        .position(SeriesLabelPosition::UpperLeft)
        .label_font(("sans-serif", 16))
        .background_style(WHITE.mix(0.85))
        .border_style(BLACK.mix(0.3))
        .draw()?;
    area.present()?;
    drop((chart, area));
    Ok(svg)
}
