//! What stops generation, what draws a notice, and how two schemas are compared.

use tempfile::TempDir;
use tnt_codegen::Schemas;

const NAME: &str = r#"<xs:element name="name" type="xs:string"/>"#;
const TABLE: &str = "[message.box]\ntype = \"Carton\"\n[type.Carton.field]\n";

/// A folder whose root element, `box`, is a sequence of `children`.
fn folder(children: &str, tables: &[(&str, &str)]) -> (TempDir, Schemas) {
    let folder = tempfile::tempdir().unwrap();
    let root = format!(
        r#"<xs:element name="box"><xs:complexType><xs:sequence>{children}</xs:sequence></xs:complexType></xs:element>"#
    );
    let xsd = format!(r#"<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">{root}</xs:schema>"#);
    [("box.xsd", xsd.as_str())]
        .iter()
        .chain(tables)
        .for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
    let schemas = Schemas::open(folder.path()).unwrap();
    (folder, schemas)
}

fn restricted(content: &str) -> String {
    format!(
        r#"<xs:element name="name"><xs:simpleType><xs:restriction base="xs:string">{content}</xs:restriction></xs:simpleType></xs:element>"#
    )
}

fn assert_refused(children: &str, tables: &[(&str, &str)], expected: &str) {
    let error = folder(children, tables).1.generate().unwrap_err().to_string();
    assert!(error.contains(expected), "{error:?} lacks {expected:?}");
}

#[test]
fn an_unsupported_construct_is_named_with_its_file_and_path() {
    for (children, expected) in [
        ("<xs:any/>", "box.xsd: box: xs:any is not supported"),
        (r#"<xs:element ref="box" minOccurs="0"/>"#, "the recursive element box"),
        (r#"<xs:element name="a" type="xs:duration"/>"#, "box.xsd: box/a: the type xs:duration"),
        (r#"<xs:element name="a" type="Gone"/>"#, "box/a: the type Gone is not defined"),
        (r#"<xs:element name="a" type="xs:string" abstract="true"/>"#, "box/a: substitutionGroup or abstract"),
        (
            r#"<xs:element name="a"><xs:simpleType><xs:list itemType="xs:int"/></xs:simpleType></xs:element>"#,
            "box/a: xs:list",
        ),
        (
            r#"<xs:element name="a"><xs:complexType><xs:anyAttribute/></xs:complexType></xs:element>"#,
            "box/a: xs:anyAttribute",
        ),
        (
            r#"<xs:element name="a"><xs:unique name="u"><xs:selector xpath="."/><xs:field xpath="."/></xs:unique></xs:element>"#,
            "box/a: xs:unique",
        ),
        (&restricted(r#"<xs:pattern value="[a-z-[x]]"/>"#), "box/name: the pattern"),
        (&restricted(r#"<xs:whiteSpace value="collapse"/>"#), "box/name: xs:whiteSpace"),
        (&restricted(r#"<xs:maxInclusive value="9"/>"#), "box/name: the facet"),
        (
            r#"<xs:sequence maxOccurs="2"><xs:element name="a" minOccurs="0"/><xs:element name="b" minOccurs="0"/></xs:sequence>"#,
            "cannot be told apart",
        ),
        ("<xs:elemnt/>", "box.xsd: is not a valid XSD"),
    ] {
        assert_refused(children, &[], expected);
    }
}

#[test]
fn a_table_row_that_does_not_fit_is_named() {
    for (rows, expected) in [
        (
            "gone = {}",
            "constraints.toml: type.Carton.field.gone: this row matches nothing in box; correct its key, or delete it",
        ),
        ("[type.Unused]", "type.Unused: this row matches nothing"),
        ("[message.other]", "message.other: this row matches nothing"),
        ("name = { max_lenght = { limit = 3 } }", "`max_lenght` is neither a field option nor one of the rules"),
        ("name = { max_length = 3 }", "`max_length` has the wrong arguments"),
        ("name = { positive = true }", "`positive` does not apply"),
        ("name = { type = \"Colour\" }", "`Colour` is neither built in nor declared"),
        ("name = { format = \"Y/N\" }", "does not fit `String`"),
        ("name = { name = \"2nd\" }", "is not valid Rust"),
        (
            "[[type.Carton.rule]]\nname = \"r\"\ncheck = \"unique\"\nargs = [\"gone\"]",
            "\"gone\" matches nothing in box",
        ),
        ("name = ", "line 4"),
    ] {
        assert_refused(NAME, &[("constraints.toml", &format!("{TABLE}{rows}"))], expected);
    }
    assert_refused(NAME, &[("constraints.toml", "format = 2")], "this generator reads format 1");
}

#[test]
fn an_erratum_expires() {
    let erratum = |change: &str| format!("[[erratum]]\nname = \"e\"\nreason = \"r\"\n{change}");
    let optional = NAME.replace("/>", r#" minOccurs="0"/>"#);
    for (children, change) in [
        (&*optional, "optional = [\"box/name\"]".to_owned()),
        (NAME, format!("after = \"box/name\"\nadd = ['{NAME}']")),
    ] {
        let (_folder, schemas) = folder(children, &[("errata.toml", &erratum(&change))]);
        assert!(schemas.generate().unwrap().notices[0].ends_with("has expired"));
        assert_eq!(schemas.adoption().unwrap()["errata.toml"].as_deref().map(str::trim), Some(""));
    }
    assert_refused(NAME, &[("errata.toml", &erratum("optional = [\"box/gone\"]"))], "box/gone is not in the XSD");
}

#[test]
fn the_catalogue_and_the_rules_must_agree() {
    let catalogue = "[[table]]\nname = \"t\"\ndoc = \"d\"\n[[table.code]]\nnumber = 1\nname = \"A\"\nmeaning = \"m\"\nremedy = \"r\"\nchecked = \"local\"";
    let tables = [("error-codes.toml", catalogue), ("constraints.toml", &format!("{TABLE}name = {{ required = 2 }}"))];
    assert_refused(NAME, &tables, "code 2: a rule raises it");
    assert_refused(NAME, &tables, "code 1: it is marked local, but no rule");
}

#[test]
fn an_element_with_no_row_gets_a_name_and_a_notice() {
    let children = format!(r#"{NAME}<xs:element name="shelfLife" type="xs:decimal" minOccurs="0"/>"#);
    let generated = folder(&children, &[("constraints.toml", &format!("{TABLE}name = {{}}"))]).1.generate().unwrap();
    assert!(generated.files["mod.rs"].contains("pub shelf_life: Option<Decimal>,"));
    assert!(matches!(&generated.notices[..], [notice] if notice.starts_with("box/shelfLife has no row")));
}

#[test]
fn differences_are_marked_compatible_or_breaking() {
    let limit = |length: u32| restricted(&format!(r#"<xs:maxLength value="{length}"/>"#));
    let size = |occurs: &str| format!(r#"<xs:element name="size" type="xs:int" {occurs}/>"#);
    let old = limit(5) + &size("");
    for (new, expected) in [
        (format!("<xs:sequence>{}</xs:sequence>{}", limit(5), size("")), None),
        (format!(r#"{old}<xs:element name="note" minOccurs="0"/>"#), Some(("box/note", false))),
        (format!(r#"{old}<xs:element name="note"/>"#), Some(("box/note", true))),
        (limit(6) + &size(""), Some(("box/name", false))),
        (NAME.to_owned() + &size(""), Some(("box/name", false))),
        (limit(4) + &size(""), Some(("box/name", true))),
        (limit(5), Some(("box/size", true))),
        (limit(5) + &size(r#"maxOccurs="2""#), Some(("box/size", true))),
        (old.replace("xs:int", "xs:date"), Some(("box/size", true))),
        (size("") + &limit(5), Some(("box", true))),
    ] {
        let ((_old_folder, before), (_new_folder, after)) = (folder(&old, &[]), folder(&new, &[]));
        let differences = before.diff(&after).unwrap();
        let found: Vec<_> =
            differences.iter().map(|difference| (difference.path.as_str(), difference.is_breaking)).collect();
        assert_eq!(found, Vec::from_iter(expected), "{new}");
    }
}

#[test]
fn one_run_reports_every_problem() {
    for expected in ["box/a: the type xs:duration", "box: xs:any"] {
        assert_refused(r#"<xs:element name="a" type="xs:duration"/><xs:any/>"#, &[], expected);
    }
    let children = format!(r#"{NAME}<xs:element name="size" type="xs:int"/>"#);
    let rows = format!("{TABLE}name = {{ positive = true }}\nsize = {{ type = \"Date\" }}\ngone = {{}}");
    let erratum = "[[erratum]]\nname = \"e\"\nreason = \"r\"\noptional = [\"box/lost\"]";
    for expected in ["`positive` does not apply", "does not fit `Date`", "field.gone", "box/lost"] {
        assert_refused(&children, &[("constraints.toml", &rows), ("errata.toml", erratum)], expected);
    }
}

#[test]
fn adding_the_missing_rows_keeps_the_fields_and_ends_the_notices() {
    let lid =
        |content: &str| format!(r#"<xs:element name="lid"><xs:complexType>{content}</xs:complexType></xs:element>"#);
    let inner = lid(&format!("<xs:sequence>{}</xs:sequence>", restricted(r#"<xs:enumeration value="a"/>"#)));
    let outer = lid(r#"<xs:attribute name="tight" type="xs:boolean"/>"#);
    let children = format!(
        r#"{outer}<xs:element name="tin"><xs:complexType><xs:choice>{inner}{NAME}</xs:choice></xs:complexType></xs:element>"#
    );
    let generate =
        |rows: &str| folder(&children, &[("constraints.toml", &format!("{TABLE}{rows}"))]).1.generate().unwrap();
    let fields = |rust: &str| rust.lines().filter(|line| line.contains("pub ")).map(str::to_owned).collect::<Vec<_>>();
    let before = generate("");
    let after = generate(&before.missing_rows);
    assert_eq!(after.notices, [""; 0]);
    assert_eq!(fields(&after.files["mod.rs"]), fields(&before.files["mod.rs"]));
}

#[test]
fn a_change_that_needs_a_table_edit_is_never_called_compatible() {
    let rows = format!(
        "{TABLE}name = {{ type = \"Wood\" }}\n[enum.Wood]\ndoc = \"d\"\nvalues = [{{ name = \"Oak\", text = \"oak\", doc = \"d\" }}]"
    );
    let oak = r#"<xs:enumeration value="oak"/>"#;
    let (_folder, before) = folder(&restricted(oak), &[("constraints.toml", &rows)]);
    let (vendor, _) = folder(&restricted(&format!(r#"{oak}<xs:enumeration value="elm"/>"#)), &[]);
    let differences = before.diff(&before.clone().with_xsds_from(vendor.path()).unwrap()).unwrap();
    assert!(matches!(&differences[..], [only] if only.is_breaking && only.change.contains("table")), "{differences:?}");
}

#[test]
fn a_table_cannot_take_a_hand_written_name() {
    let (_folder, schemas) = folder(NAME, &[("constraints.toml", TABLE)]);
    let error = schemas.reserving(["Carton".to_owned()]).generate().unwrap_err();
    assert!(error.to_string().contains("hand-written code has the name"));
}
