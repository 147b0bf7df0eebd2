use crate::sim::control::arow::statistics::theory;

#[test]
fn one_rival_has_two_chances_to_defect_after_an_election_and_one_after_a_hand_over() {
    assert!((theory(0.1, 1.0, &[0.0, 1.0]) - 0.19).abs() < 1e-12);
    assert!((theory(0.25, 0.0, &[0.0, 0.5, 0.5]) - (0.25 + 0.4375) / 2.0).abs() < 1e-12);
}
