use super::{assert_sound, mean, run};

#[test]
fn room_that_is_drawn_for_each_session_does_not_depend_on_the_period() {
    let delay = |draw, period| {
        let overrides = [
            ("duration", "600"),
            ("room", "40"),
            ("room-draw", draw),
            ("room-period", period),
        ];
        run("uicp", "uicp", &overrides, 1).values["mean_delay"]
    };
    // Before the first session, the period still rules.
    assert_eq!(delay("session", "30"), delay("session", "60"));
    assert_ne!(delay("period", "30"), delay("period", "60"));
}

#[test]
fn a_session_never_takes_more_than_the_room() {
    let tight = [
        ("duration", "1000"),
        ("room", "25"),
        ("mix", "cars"),
        ("lengths", "2,6"),
    ];
    assert_sound("uicp", "uicp", &tight, 20);
}

#[test]
fn walkers_are_served_by_message_with_and_without_vehicles() {
    for load in ["0", "1"] {
        let overrides = |loss| {
            [
                ("load", load),
                ("duration", "600"),
                ("walkers", "100"),
                ("loss", loss),
            ]
        };
        let lossy = run("uicp", "uicp", &overrides("0.5"), 1);
        assert_eq!(lossy.fault(), None);
        let wait = |loss| mean("vulnerable_delay", "uicp", "uicp", &overrides(loss));
        assert!(wait("0.5") > wait("0"));
    }
}
