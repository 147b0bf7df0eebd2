use super::fixture::{feasible, findings, optimal};

fn verdict(instances: u8) -> String {
    let runs = |number: u8| {
        let (name, spread) = (format!("a{number}"), f64::from(number));
        // `close` loses once, and is faster as often as it is slower.
        let (excess, seconds) = (
            f64::from(u8::from(number == 1)),
            [0.5, 1.5][usize::from(number % 2)],
        );
        [
            optimal(&name, "best", 10.0, 1.0),
            feasible(&name, "worse", 10.0 + spread, 0.1),
            feasible(&name, "slower", 10.0, 1.0 + spread / 10.0),
            feasible(&name, "close", 10.0 + excess, seconds),
        ]
    };
    findings(&Vec::from_iter((1..=instances).flat_map(runs)))
}

#[test]
fn a_lead_is_significant_only_with_enough_instances() {
    // The least p of a signed-rank test is 2/2^n, which Holm's correction triples.
    assert!(verdict(6).contains("On only 6 instances, no difference can be significant."));
    let expected = "Over 7 instances, best is significantly better than worse; significantly faster, \
        though not significantly better, than slower; not significantly ahead of close.";
    assert!(verdict(7).contains(expected), "{}", verdict(7));
}

#[test]
fn many_narrow_wins_against_wide_losses_are_no_lead() {
    // The test is significant, but in the rival's favour.
    let runs = |number: u8| {
        let name = format!("a{number}");
        let seconds = if number <= 55 { 2.01 } else { 1.0 };
        [
            optimal(&name, "best", 10.0, 2.0),
            feasible(&name, "rival", 10.0 + f64::from(number == 1), seconds),
        ]
    };
    let said = findings(&Vec::from_iter((1..=100).flat_map(runs)));
    assert!(
        said.contains("best is not significantly ahead of rival."),
        "{said}"
    );
}
