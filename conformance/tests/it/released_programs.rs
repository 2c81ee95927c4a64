//! The programs in the docs of a release still build and run. Never edit them.

mod readme {
    include!("programs-080722b/readme.rs");

    #[test]
    fn still_ships_its_order() {
        main().unwrap();
    }
}

mod backend_guide {
    include!("programs-080722b/backend_guide.rs");

    #[test]
    fn still_quotes_books_labels_and_tracks() {
        main().unwrap();
    }
}
