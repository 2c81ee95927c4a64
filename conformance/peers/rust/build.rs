//! Generates types from our XSDs with both of xsd-parser's back ends for quick-xml.

use std::error::Error;
use std::path::Path;

use xsd_parser::Config;
use xsd_parser::config::{GeneratorFlags, OptimizerFlags, Schema};

fn main() -> Result<(), Box<dyn Error>> {
    let output = std::env::var("OUT_DIR")?;
    for (name, xsd) in [("request", "shipping/ShipmentRequestIN.xsd"), ("tracking", "tracking/TrackResponse.xsd")] {
        let xsd = Path::new("../../../schemas").join(xsd).canonicalize()?;
        println!("cargo::rerun-if-changed={}", xsd.display());
        let config =
            Config::default().with_schema(Schema::File(xsd)).with_generator_flags(GeneratorFlags::FLATTEN_CONTENT);
        let config = config.with_optimizer_flags(OptimizerFlags::all() - OptimizerFlags::REMOVE_DUPLICATES);
        for (back_end, config) in
            [("events", config.clone().with_quick_xml()), ("serde", config.with_serde_quick_xml())]
        {
            let code = xsd_parser::generate(config)?.to_string();
            std::fs::write(Path::new(&output).join(format!("{name}_{back_end}.rs")), code)?;
        }
    }
    Ok(())
}
