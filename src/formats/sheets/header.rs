//! What a column's heading means, however it is spelt.

/// Each column's own name, then its other spellings in lower case without spaces or punctuation.
type Names = &'static [(&'static str, &'static str)];

const POINT: Names = &[
    ("x", "xcoord xcoordinate easting"),
    ("y", "ycoord ycoordinate northing"),
    ("lat", "latitude"),
    ("lon", "lng long longitude"),
];
const STOP: Names = &[
    ("location", "locationid place site"),
    (
        "earliest",
        "earliesttime earliestarrival ready readytime open opens opening openingtime opentime windowstart windowfrom windowopen twstart twfrom timewindowstart timewindowfrom timefrom starttime after notbefore",
    ),
    (
        "latest",
        "latesttime latestarrival due duedate duetime deadline close closes closing closingtime closetime windowend windowto windowclose twend twto timewindowend timewindowto timeto endtime until before notafter",
    ),
    ("windows", "window timewindow timewindows tw hours openinghours"),
    ("service", "servicetime serviceduration stoptime duration"),
];
const TASK: Names = &[("setup", "setuptime parking parkingtime"), ("stop_skills", "stopskill access")];
/// After a word such as `pickup`, plain skills are the stop's.
const OWN_SKILLS: Names = &[("stop_skills", "skills skill")];
const REQUESTS: Names = &[
    ("id", "request requestid order orderid orderno ordernumber job jobid customerid shipment shipmentid loadid"),
    ("type", "kind"),
    ("carrier", "carrierid owner company"),
    ("depot", "depotid warehouse"),
    ("prize", "penalty"),
    ("skills", "skill needs requiredskills"),
    ("max_ride", "maxridetime ridelimit"),
    ("release", "releasetime releasedate released releasedat goodsready availablefrom"),
];
const VEHICLES: Names = &[
    ("id", "vehicle vehicleid truck truckid van"),
    ("carrier", "carrierid owner company"),
    ("count", "vehicles numberofvehicles available quantity"),
    ("start", "startlocation depot depotid location base home"),
    ("end", "endlocation enddepot"),
    ("open_route", "oneway"),
    ("earliest", "shiftstart shiftfrom starttime earlieststart availablefrom windowstart twstart readytime"),
    ("latest", "shiftend shiftto endtime latestend availableuntil windowend twend duetime"),
    ("windows", "shift window timewindow workinghours"),
    ("max_duration", "maxroutetime maxrouteduration maxworkingtime"),
    ("max_driving", "maxdrivingtime maxtraveltime"),
    ("max_distance", "range"),
    ("fixed_cost", ""),
    ("distance_cost", "costperkm costperdistance"),
    ("duration_cost", "costperminute"),
    ("hourly_cost", "costperhour"),
    ("skills", "skill"),
    ("required", ""),
    ("speed", "averagespeed"),
    ("profile", ""),
    ("max_stops", "maxtasks maxdrops"),
    ("trips", "maxtrips tripsaday tripsperday dailytrips numberoftrips"),
    ("reload_at", "reload reloads reloadsat reloaddepot reloaddepots"),
    ("loading_time", "loading loadtime reloadtime reloadingtime reloadservice turnaround"),
    ("rest_after", "restevery maxcontinuousdriving"),
    ("rest_length", "rest resttime restduration restservice"),
];
/// After `break` or `lunch`, and perhaps a number.
const BREAK: Names = &[
    ("windows", "window timewindow between"),
    ("earliest", "from notbefore windowstart earlieststart"),
    ("latest", "until notafter windowend lateststart"),
    ("length", "duration service"),
    ("required", "always"),
];
const HUBS: Names = &[
    ("id", "hub hubid"),
    ("max_dwell", "dwell maxdwelltime maxwait"),
    ("fixed_cost", ""),
    ("handling_cost", ""),
    ("cluster", ""),
    ("skills", "skill needs requiredskills"),
];
const CARRIERS: Names = &[("id", "carrier carrierid"), ("min_requests", "minimumrequests floor")];
const LOCATIONS: Names = &[("id", "location locationid place")];
const LEGS: Names = &[
    ("from", "origin source fromid"),
    ("to", "destination target toid"),
    ("distance", "km length"),
    ("duration", "time traveltime minutes"),
];

/// The columns that describe a row without changing the problem.
const LABELS: &str = "name customer customername address street city town postcode postalcode zip zipcode country \
    phone email contact note notes comment comments remark remarks description reference driver plate unnamed0";
const LOADS: [&str; 5] = ["load", "demand", "quantity", "qty", "amount"];
const MEASURES: [&str; 9] = ["weight", "volume", "pallets", "parcels", "boxes", "units", "items", "kg", "m3"];
const UNITS: [&str; 10] = ["min", "mins", "minutes", "h", "hours", "s", "sec", "seconds", "km", "kmh"];

#[derive(Clone, Debug, Default)]
pub struct Heading {
    /// As written.
    pub text: String,
    /// Our name for it, such as `pickup_lat` or `load:weight`. Empty if it is not known.
    pub name: String,
    /// What is in brackets or a last word such as `min`, in lower case without punctuation.
    pub unit: String,
    pub is_label: bool,
}

impl Heading {
    pub fn new(sheet: &str, text: &str) -> Self {
        const LONGEST: usize = 200;
        let lower: String = text.chars().take(LONGEST).flat_map(char::to_lowercase).collect();
        let (words, unit) = lower.split_once(['(', '[']).unwrap_or((&lower, ""));
        let split = |text| str::split(text, |c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
        let (words, mut unit): (Vec<&str>, String) = (split(words).collect(), split(unit).collect());
        let name = meaning(sheet, &words, &unit).or_else(|| {
            let (last, rest) = words.split_last().filter(|(last, _)| UNITS.contains(last) && unit.is_empty())?;
            unit = (*last).to_owned();
            meaning(sheet, rest, &unit)
        });
        let joined = words.concat();
        let is_label = name.is_none() && LABELS.split_whitespace().any(|label| label == joined);
        Self { text: text.to_owned(), name: name.unwrap_or_default(), unit, is_label }
    }
}

fn look_up(lists: &[Names], word: &str) -> Option<String> {
    let is_spelt = |(name, others): &&(&str, &str)| {
        name.bytes().filter(|&byte| byte != b'_').eq(word.bytes())
            || (others.contains(word) && others.split(' ').any(|other| other == word))
    };
    lists.iter().copied().flatten().find(is_spelt).map(|(name, _)| (*name).to_owned())
}

fn lists(sheet: &str) -> &'static [Names] {
    match sheet {
        "requests" => &[REQUESTS, POINT, STOP, TASK],
        "vehicles" => &[VEHICLES, POINT],
        "hubs" => &[HUBS, POINT, STOP],
        "carriers" => &[CARRIERS],
        "locations" => &[LOCATIONS, POINT],
        "roads" => &[LEGS, &[("one_way", "")]],
        _ => &[LEGS, &[("profile", "")]],
    }
}

/// Our names for a sheet's columns, to suggest one.
pub fn known(sheet: &str) -> Vec<&'static str> {
    let others =
        [("requests", "load"), ("vehicles", "capacity"), ("vehicles", "break_window"), ("vehicles", "break_length")];
    let load = others.into_iter().filter(|load| load.0 == sheet);
    lists(sheet).iter().copied().flatten().map(|names| names.0).chain(load.map(|load| load.1)).collect()
}

fn meaning(sheet: &str, words: &[&str], unit: &str) -> Option<String> {
    let word = words.concat();
    let prefixed = |prefixes: &[&str], own: &str, lists: &[Names]| {
        let rest = |prefix: &&str| word.strip_prefix(*prefix).or(word.strip_suffix(*prefix));
        let name = prefixes.iter().filter_map(rest).find_map(|rest| look_up(lists, rest))?;
        Some(format!("{own}{name}"))
    };
    let dimension =
        |of: &str, rest: &[&str]| Some(format!("{of}:{}", if rest.is_empty() { unit.into() } else { rest.concat() }));
    look_up(lists(sheet), &word).or_else(|| match (sheet, words) {
        ("requests", ["origin"]) => Some("pickup_location".into()),
        ("requests", ["destination"]) => Some("location".into()),
        ("requests", ["return", rest @ ..]) if rest.first().is_some_and(|word| LOADS.contains(word)) => {
            dimension("return_load", &rest[1..])
        }
        ("requests", [first, rest @ ..]) if LOADS.contains(first) && !rest.contains(&"time") => dimension("load", rest),
        ("requests", [first, ..]) if MEASURES.contains(first) => dimension("load", &words[..1]),
        ("requests", _) => prefixed(&["pickup", "origin", "from"], "pickup_", &[POINT, STOP, TASK, OWN_SKILLS])
            .or_else(|| prefixed(&["delivery", "dropoff", "destination", "to"], "", &[POINT, STOP, TASK, OWN_SKILLS])),
        ("vehicles", ["lunch", "break", rest @ ..] | ["lunch" | "break", rest @ ..]) => of_break(rest, unit),
        ("vehicles", ["capacity", rest @ ..] | [rest @ .., "capacity"] | ["max", "load", rest @ ..]) => {
            dimension("capacity", rest)
        }
        ("vehicles", ["max", measure, ..] | [measure, ..]) if MEASURES.contains(measure) => {
            dimension("capacity", &[measure])
        }
        ("vehicles", _) => prefixed(&["start", "depot"], "", &[POINT]).or_else(|| prefixed(&["end"], "end_", &[POINT])),
        _ => None,
    })
}

/// `break2_length` for the words that follow `break` in "Break 2 duration". A bare heading is the window, unless it has a unit.
fn of_break(words: &[&str], unit: &str) -> Option<String> {
    let number = words.first().and_then(|word| word.parse::<u8>().ok());
    let field = match &words[usize::from(number.is_some())..] {
        [] if UNITS.contains(&unit) => "length".into(),
        [] => "windows".into(),
        rest => look_up(&[BREAK], &rest.concat())?,
    };
    Some(format!("break{}_{field}", number.unwrap_or(1)))
}
