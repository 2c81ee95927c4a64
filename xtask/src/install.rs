//! Uses the project as its users will: from the packages and from a git URL, outside the checkout.

use std::fs;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

use crate::process::{cargo, run, write};

const VERSION: &str = env!("CARGO_PKG_VERSION");
const LIBRARIES: [&str; 7] =
    ["tnt-bindings", "tnt-derive", "tnt-dispatch", "tnt-paperwork", "tnt-sandbox", "tnt-stores", "tnt-transport"];
const USER_DEPENDENCIES: [&str; 4] = ["tnt-bindings", "tnt-paperwork", "tnt-sandbox", "tnt-transport"];
const EXAMPLES: [&str; 2] = ["journey", "sqlite_journal"];

const COMMANDS: [&str; 9] = [
    "dispatch orders.csv --sandbox --out day",
    "doctor --sandbox --record calls.har",
    "check parcel.xml --fix",
    "explain label:3003",
    "towns CH --postcode 4051 --sandbox",
    "quote parcel.xml --sandbox",
    "ship parcel.xml --sandbox --out out --routing-label --zpl --record calls.har",
    "label label.xml --sandbox -o label.pdf",
    "track 111111111 --sandbox",
];

struct Trial {
    outside: PathBuf,
    /// Shared by both routes, so that the dependencies are built once.
    target: PathBuf,
    example: String,
    examples: PathBuf,
}

pub fn check(root: &Path) -> Result<()> {
    let outside = tempfile::tempdir()?;
    let readme = fs::read_to_string(root.join("README.md"))?;
    let example = readme
        .split("```rust\n")
        .nth(1)
        .and_then(|rest| rest.split("```").next())
        .context("the README has no Rust example")?;
    let trial = Trial {
        outside: outside.path().to_owned(),
        target: root.join("target/scratch"),
        example: example.to_owned(),
        examples: root.join("transport/examples"),
    };
    trial.by_packages(root).context("installing from the packages")?;
    trial.by_git(root).context("installing from a git URL (which sees committed work only)")?;
    println!("Both install routes work.");
    Ok(())
}

impl Trial {
    fn by_packages(&self, root: &Path) -> Result<()> {
        // Cargo's own check would build the dependencies again for each package. They are all built below.
        let packed = self.outside.join("packed");
        run(cargo(root).args(["package", "--workspace", "--allow-dirty", "--no-verify", "--target-dir"]).arg(&packed))?;
        let unpacked = |name: &str| self.outside.join(format!("{name}-{VERSION}"));
        for name in LIBRARIES.into_iter().chain(["tnt-cli", "tnt-codegen"]) {
            // -m dates the files now; Cargo would take a package's fixed dates for an unchanged crate.
            run(Command::new("tar")
                .arg("-xmzf")
                .arg(packed.join(format!("package/{name}-{VERSION}.crate")))
                .current_dir(&self.outside))?;
            for file in ["README.md", "LICENSE-MIT", "LICENSE-APACHE"] {
                ensure!(unpacked(name).join(file).is_file(), "the package {name} lacks {file}");
            }
        }
        // The packages stand in for the registry, where they are not published.
        let patches: String =
            LIBRARIES.iter().map(|name| format!("{name} = {{ path = {:?} }}\n", unpacked(name))).collect();
        let config = self.outside.join("packages.toml");
        write(&config, &format!("[patch.crates-io]\n{patches}"))?;
        let config = ["--config", config.to_str().context("the temporary folder's name is not UTF-8")?];
        run(self.cargo().current_dir(unpacked("tnt-codegen")).args(config).arg("check"))?;
        self.install_and_ship(
            "packages",
            self.cargo().args(config).args(["install", "--path"]).arg(unpacked("tnt-cli")),
        )?;
        self.run_example("packages", &format!("version = {VERSION:?}"), &config)
    }

    fn by_git(&self, root: &Path) -> Result<()> {
        let url = format!("file://{}", root.canonicalize()?.display());
        self.install_and_ship("git", self.cargo().args(["install", "--git", &url, "tnt-cli"]))?;
        self.run_example("git", &format!("git = {url:?}"), &[])
    }

    fn install_and_ship(&self, route: &str, install: &mut Command) -> Result<()> {
        let home = self.outside.join(route);
        run(install.args(["--debug", "--root"]).arg(&home))?;
        let tnt = || Command::new(home.join("bin/tnt"));
        for (sample, file) in
            [("parcel", "parcel.xml"), ("label", "label.xml"), ("orders", "orders.csv"), ("settings", "tnt.toml")]
        {
            run(tnt().args(["sample", sample]).stdout(fs::File::create(home.join(file))?))?;
        }
        for arguments in COMMANDS {
            run(tnt().args(arguments.split(' ')).current_dir(&home))?;
        }
        list_journal_after_replay(&home)?;
        for (file, start) in [("out/label.pdf", "%PDF"), ("out/routing-label.zpl", "^XA"), ("day/labels.pdf", "%PDF")] {
            ensure!(fs::read(home.join(file))?.starts_with(start.as_bytes()), "the installed tnt made no {file}");
        }
        Ok(())
    }

    fn run_example(&self, route: &str, source: &str, config: &[&str]) -> Result<()> {
        let project = self.outside.join(route).join("user");
        let dependencies: String = USER_DEPENDENCIES.iter().map(|name| format!("{name} = {{ {source} }}\n")).collect();
        let stores = format!("tnt-stores = {{ {source}, features = [\"postgres\", \"sqlite\"] }}\ntempfile = \"3\"\n");
        let dispatch =
            format!("tnt-dispatch = {{ {source}, features = [\"blocking\", \"proptest\"] }}\nproptest = \"1\"\n");
        let tokio = r#"tokio = { version = "1", features = ["macros", "rt-multi-thread"] }"#;
        write(
            &project.join("Cargo.toml"),
            &format!(
                "[package]\nname = \"user\"\nedition = \"2024\"\n\n[dependencies]\n{dependencies}{stores}{dispatch}{tokio}\n"
            ),
        )?;
        write(&project.join("src/main.rs"), &self.example)?;
        for name in EXAMPLES.map(|example| format!("{example}.rs")) {
            write(&project.join("src/bin").join(&name), &fs::read_to_string(self.examples.join(name))?)?;
        }
        write(&project.join("src/bin/shop/mod.rs"), &fs::read_to_string(self.examples.join("shop/mod.rs"))?)?;
        let mapping = fs::read_to_string(self.examples.join("../../dispatch/examples/test_your_mapping.rs"))?;
        write(&project.join("src/bin/mapping.rs"), &mapping)?;
        for program in ["user", "mapping"].into_iter().chain(EXAMPLES) {
            run(self.cargo().current_dir(&project).args(config).args(["run", "--bin", program]))?;
        }
        Ok(())
    }

    fn cargo(&self) -> Command {
        let mut command = cargo(&self.outside);
        command.env("CARGO_TARGET_DIR", &self.target);
        // A git install builds its dependencies so, by the workspace's profile. The rest can then share them.
        command.env("CARGO_PROFILE_DEV_DEBUG", "false").env("CARGO_PROFILE_DEV_DEBUG_ASSERTIONS", "false");
        command.env("CARGO_PROFILE_DEV_OVERFLOW_CHECKS", "false").env("CARGO_PROFILE_DEV_CODEGEN_UNITS", "1");
        command.env("CARGO_PROFILE_DEV_INCREMENTAL", "false");
        command
    }
}

/// Ships the recorded request to a sandbox that replays it. Unlike `--sandbox`, that leaves a journal to list.
fn list_journal_after_replay(home: &Path) -> Result<()> {
    let tnt = |arguments: &str| {
        let mut command = Command::new(home.join("bin/tnt"));
        command.args(arguments.split(' ')).current_dir(home).env("TMPDIR", home).env("NO_PROXY", "*");
        command.env("TNT_JOURNAL", "journal");
        command
    };
    let mut sandbox = tnt("sandbox --replay calls.har").stdout(Stdio::piped()).spawn()?;
    let lines = BufReader::new(sandbox.stdout.take().context("the sandbox has no output")?).lines();
    let printed: Vec<String> = lines.take(3).map_while(std::io::Result::ok).collect();
    let value = |key: &str| printed.iter().find_map(|line| line.strip_prefix(key)).unwrap_or_default();
    let shipped = run(tnt("ship parcel.xml --endpoint").args([value("url: "), "--ca", value("ca: ")]));
    sandbox.kill()?;
    sandbox.wait()?;
    shipped.and_then(|()| run(&mut tnt("journal list")))
}
