use crate::report::chart::assign_styles;

#[test]
fn twelve_solvers_differ_in_both_colour_and_marker_and_built_ins_keep_theirs() {
    let labels = [
        "mine",
        "highs:warm=true",
        "highs",
        "a",
        "b",
        "c",
        "d",
        "e",
        "f",
        "g",
        "exact",
        "fcfs",
    ];
    let styles = assign_styles(labels.into_iter());
    for (index, a) in styles.iter().enumerate() {
        assert!(
            styles[..index]
                .iter()
                .all(|b| a.colour != b.colour && (a.shape, a.is_hollow) != (b.shape, b.is_hollow))
        );
    }
    assert_eq!(
        assign_styles(["fcfs", "highs"].into_iter()),
        [styles[11], styles[2]]
    );
}
