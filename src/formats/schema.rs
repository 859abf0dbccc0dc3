//! JSON Schemas, generated from the types that the readers fill.

use schemars::generate::SchemaSettings;
use serde_json::{Map, Value, json};

use crate::error::{Error, Result};
use crate::model::Plan;
use crate::model::spec::Spec;
use crate::solver::settings::{Settings, range};
use crate::solver::{Config, Method};

/// A file for which there is a JSON Schema. A schema gives its shape; that ids match is beyond it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Schema {
    /// A JSON problem.
    Problem,
    /// A JSON plan.
    Plan,
    /// A TOML config.
    Config,
}

impl Schema {
    /// The schema, in draft 2020-12.
    ///
    /// # Errors
    ///
    /// Only on a bug.
    pub fn to_json(self) -> Result<String> {
        let (mut schema, title) = match self {
            Self::Problem => (schemars::schema_for!(Spec).to_value(), "cohaul problem"),
            Self::Plan => (schemars::schema_for!(Plan).to_value(), "cohaul plan"),
            Self::Config => (config()?, "cohaul config"),
        };
        schema["title"] = title.into();
        super::json::write(&schema, 4)
    }
}

fn config() -> Result<Value> {
    let generator =
        || SchemaSettings::draft2020_12().with(|settings| settings.inline_subschemas = true).into_generator();
    let mut schema = generator().into_root_schema_for::<Settings>().to_value();
    loosen(&mut schema, "", &serde_json::to_value(Config::default().settings).map_err(Error::internal)?);
    let is_table = |(_, value): &(&String, &Value)| value["type"] == "object";
    let tables = schema["properties"].as_object().into_iter().flatten().filter(is_table);
    let mut stage: Map<_, _> =
        tables.map(|(key, _)| (key.clone(), json!({"$ref": format!("#/properties/{key}")}))).collect();
    stage.extend([
        ("method".into(), generator().subschema_for::<Method>().to_value()),
        ("share".into(), json!({"type": "number", "exclusiveMinimum": 0})),
        ("iterations".into(), json!({"type": "integer", "minimum": 0})),
        ("transfers".into(), json!({"type": "boolean"})),
        ("operators".into(), json!({"type": "array", "items": {"type": "string"}})),
    ]);
    let stage = json!({"type": "object", "properties": stage, "required": ["method"], "additionalProperties": false});
    schema["properties"]["stage"] = json!({"type": "array", "minItems": 1, "items": stage});
    Ok(schema)
}

/// In a file every key is optional. Also adds each key's default and range.
fn loosen(schema: &mut Value, key: &str, default: &Value) {
    let Some(object) = schema.as_object_mut() else { return };
    object.remove("required");
    if let Some(Value::Object(properties)) = object.get_mut("properties") {
        return properties.iter_mut().for_each(|(key, inner)| loosen(inner, key, &default[key]));
    }
    if default.is_number() || default.is_null() {
        let (least, most) = range(key);
        object.insert("minimum".into(), least.into());
        object.extend(most.is_finite().then(|| ("maximum".into(), most.into())));
    }
    object.extend((!default.is_null()).then(|| ("default".into(), default.clone())));
}
