//! Uses the project as its users will: from the packages and from a git URL, outside the checkout.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::process::{cargo, run, write};

const VERSION: &str = env!("CARGO_PKG_VERSION");
const LIBRARIES: [&str; 6] =
    ["tnt-bindings", "tnt-derive", "tnt-paperwork", "tnt-sandbox", "tnt-stores", "tnt-transport"];
const USER_DEPENDENCIES: [&str; 4] = ["tnt-bindings", "tnt-paperwork", "tnt-sandbox", "tnt-transport"];

const COMMANDS: [&str; 5] = [
    "towns CH --postcode 4051 --sandbox",
    "quote parcel.xml --sandbox",
    "ship parcel.xml --sandbox --out out --routing-label --zpl",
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
        // Cargo's own check would build the dependencies anew for each package. They are all built below.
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
        run(self.cargo().current_dir(unpacked("tnt-stores")).args(config).args(["check", "--all-features"]))?;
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
        for sample in ["parcel", "label"] {
            run(tnt().args(["sample", sample]).stdout(fs::File::create(home.join(format!("{sample}.xml")))?))?;
        }
        for arguments in COMMANDS {
            run(tnt().args(arguments.split(' ')).current_dir(&home))?;
        }
        for (file, start) in [("out/label.pdf", "%PDF"), ("out/routing-label.zpl", "^XA"), ("label.pdf", "%PDF")] {
            ensure!(fs::read(home.join(file))?.starts_with(start.as_bytes()), "the installed tnt made no {file}");
        }
        Ok(())
    }

    fn run_example(&self, route: &str, source: &str, config: &[&str]) -> Result<()> {
        let project = self.outside.join(route).join("user");
        let dependencies: String = USER_DEPENDENCIES.iter().map(|name| format!("{name} = {{ {source} }}\n")).collect();
        let tokio = r#"tokio = { version = "1", features = ["macros", "rt-multi-thread"] }"#;
        write(
            &project.join("Cargo.toml"),
            &format!("[package]\nname = \"user\"\nedition = \"2024\"\n\n[dependencies]\n{dependencies}{tokio}\n"),
        )?;
        write(&project.join("src/main.rs"), &self.example)?;
        write(&project.join("src/bin/journey.rs"), &fs::read_to_string(self.examples.join("journey.rs"))?)?;
        write(&project.join("src/bin/shop/mod.rs"), &fs::read_to_string(self.examples.join("shop/mod.rs"))?)?;
        for program in ["user", "journey"] {
            run(self.cargo().current_dir(&project).args(config).args(["run", "--bin", program]))?;
        }
        Ok(())
    }

    fn cargo(&self) -> Command {
        let mut command = cargo(&self.outside);
        command.env("CARGO_TARGET_DIR", &self.target);
        // A git install builds its dependencies so, by the workspace's profile. The rest can then share them.
        command.env("CARGO_PROFILE_DEV_DEBUG", "false").env("CARGO_PROFILE_DEV_DEBUG_ASSERTIONS", "false");
        command
    }
}
