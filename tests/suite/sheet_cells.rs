//! Headings and cells as people write them.

use cohaul::internals::PlanFormat;
use cohaul::{Config, DateOrder, DecimalMark, Problem, Reader, parse_problem, solve};
use serde_json::{Value, json};

use crate::common::{as_json, best_cost, edited};

const FLEET: &str = "id,lat,lon\nvan,50,5\n";
const WEIGHED: &str = "id,lat,lon,payload\nvan,50,5,unlimited\n";

pub fn read_by(reader: &Reader, files: &[(&str, &str)]) -> Result<Problem, String> {
    reader.parse_sheets(files.iter().map(|(name, text)| (*name, text.as_bytes()))).map_err(|error| error.to_string())
}

/// A table of orders or vehicles near one place, with further columns. In those, `|` parts the cells.
fn sheet(delimiter: &str, point: &str, headings: &str, rows: &[&str]) -> String {
    let line =
        |text: String| text.split('|').map(|cell| format!("\"{cell}\"")).collect::<Vec<_>>().join(delimiter) + "\n";
    let rows = rows.iter().enumerate().map(|(id, cells)| line(format!("{id}|{point}|5|{cells}")));
    [line(format!("id|lat|lon|{headings}"))].into_iter().chain(rows).collect()
}

fn orders_by(reader: &Reader, headings: &str, rows: &[&str]) -> Result<Problem, String> {
    let fleet = if headings.contains("weight") { WEIGHED } else { FLEET };
    read_by(reader, &[("orders.csv", &sheet(",", "50", headings, rows)), ("fleet.csv", fleet)])
}

fn orders(headings: &str, rows: &[&str]) -> Result<Problem, String> {
    orders_by(&Reader::default(), headings, rows)
}

fn fleet(headings: &str, cells: &str) -> Result<Problem, String> {
    read_by(
        &Reader::default(),
        &[("orders.csv", "id,lat,lon\na,50.1,5\n"), ("fleet.csv", &sheet(",", "50", headings, &[cells]))],
    )
}

fn windows(problem: &Problem) -> Vec<Vec<[f64; 2]>> {
    let tasks = problem.requests().iter().map(|request| request.delivery.as_ref().unwrap());
    tasks.map(|task| task.windows.iter().flatten().map(|&window| window.into()).collect()).collect()
}

fn warnings(problem: &Problem) -> String {
    problem
        .warnings()
        .iter()
        .filter(|warning| !warning.contains("straight lines"))
        .cloned()
        .collect::<Vec<_>>()
        .join("\n")
}

#[test]
fn six_languages_give_one_problem() {
    let cells =
        ["7;Bo;Ulm;50,1;5;1.250;3;08:00;12:00;15", "t;Acme;2;Yard;50;5;9000;18;06:00;18:00;12:00-12:30;2;100;0,8;30"];
    let read = |headings: [&str; 2]| {
        let [orders, fleet] = [0, 1].map(|at| format!("{}\n{}\n", headings[at], cells[at]));
        let problem = read_by(&Reader::default(), &[("acme 1.csv", &orders), ("2.csv", &fleet)]).unwrap();
        assert_eq!(warnings(&problem), "");
        as_json(&problem)
    };
    let english = read([
        "Order No.;Customer;Town;Latitude;Longitude;Gross weight in kg;Number of pallets;From;To;Unloading time",
        "Vehicle;Haulier;No. of trucks;Home depot;Lat;Lng;Max. payload;Pallet capacity;Start;End;Lunch;Trips a day;Day rate;Cost (€/km);Hourly wage",
    ]);
    let delivery = json!({"location": "7", "windows": [[480.0, 720.0]], "service": 15.0});
    let details = json!({"customer": "Bo", "city": "Ulm"});
    let request =
        json!({"id": "7", "delivery": delivery, "carrier": "Acme", "load": [1250.0, 3.0], "details": details});
    let vehicle = json!({"id": "t", "start": "Yard", "carrier": "Acme", "count": 2, "capacity": [9000.0, 18.0], "shift": [360.0, 1080.0],
        "fixed_cost": 100.0, "distance_cost": 0.8, "duration_cost": 0.5, "reload": {"at": ["Yard"], "most": 1},
        "breaks": [{"service": 30.0, "windows": [[720.0, 720.0]]}], "break_after": 360.0});
    let loads = json!([{"name": "weight", "unit": "kg"}, {"unit": "pallets"}]);
    assert_eq!([&english["requests"][0], &english["vehicles"][0]], [&request, &vehicle]);
    assert_eq!(english["units"], json!({"distance": "km", "time": "min", "currency": "€", "loads": loads}));
    for headings in [
        [
            "AUFTRAGS-NR;Empfänger;Stadt;Breitengrad;Laengengrad;Gesamtgewicht [kg];Anzahl Paletten;von;bis;Standzeit",
            "LKW;Spedition;Anzahl;Lager;Lat;Lon;Nutzlast;Stellplätze;Schichtbeginn;Schichtende;Mittagspause;Touren pro Tag;Tagessatz (EUR);Kosten je km;Stundenlohn",
        ],
        [
            "Nº de commande;Destinataire;Commune;Latitude;Longitude;Poids brut (kg);Nb palettes;Heure de début;Heure de fin;Temps de déchargement",
            "Véhicule;Transporteur;Nombre de camions;Dépôt;Latitude;Longitude;Charge utile;Capacité palettes;Prise de service;Fin de service;Pause déjeuner;Rotations;Coût fixe (€);Coût au km;Coût horaire",
        ],
        [
            "Nº pedido;Cliente;Población;Latitud;Longitud;Peso (kg);Palés;Hora inicio;Hora fin;Tiempo de descarga",
            "Vehículo;Transportista;Cantidad;Almacén;Latitud;Longitud;Capacidad (kg);Capacidad palés;Inicio turno;Fin turno;Descanso;Viajes al día;Coste fijo €;Coste por km;Coste por hora",
        ],
        [
            "N. ordine;Ragione sociale;Città;Latitudine;Longitudine;Peso lordo kg;Bancali;Dalle;Alle;Tempo di scarico",
            "Mezzo;Vettore;Numero mezzi;Deposito;Latitudine;Longitudine;Portata;Posti pallet;Inizio turno;Fine turno;Pausa pranzo;Viaggi al giorno;Costo fisso (euro);Costo al km;Costo orario",
        ],
        [
            "Ordernr.;Klant;Plaats;Breedtegraad;Lengtegraad;Gewicht (kilo);Aantal pallets;Tijdvenster van;Tijdvenster tot;Lostijd",
            "Voertuig;Vervoerder;Aantal;Standplaats;Lat;Lon;Laadvermogen;Palletplaatsen;Begin dienst;Einde dienst;Pauze;Ritten per dag;Dagtarief (€);Kosten per km;Uurloon",
        ],
    ] {
        assert_eq!(read(headings), english, "{headings:?}");
    }
}

#[test]
fn a_mark_before_three_digits_is_read_by_what_else_the_file_shows() {
    let loads = |reader: &Reader, delimiter, point, cells: &[&str]| {
        let problem =
            read_by(reader, &[("orders.csv", &sheet(delimiter, point, "weight", cells)), ("fleet.csv", WEIGHED)])?;
        Ok::<_, String>((problem.requests()[0].load[0], warnings(&problem).contains("--decimal")))
    };
    for (delimiter, point, cells, expected) in [
        (",", "50.1", &["1,200"][..], Some((1200.0, false))),
        (";", "50,1", &["1.200"], Some((1200.0, false))),
        (";", "50,1", &["1,200 t", "2,5 t"], Some((1.2, false))),
        (",", "50", &["1,200 kg", "300 kg"], Some((1200.0, false))),
        (",", "50", &["1,200", "1,200,300"], Some((1200.0, false))),
        (",", "50", &["1 200,5"], Some((1200.5, false))),
        (",", "50", &["1\u{202f}200 kg"], Some((1200.0, false))),
        (",", "50", &["1'200.5"], Some((1200.5, false))),
        (",", "50", &["1.200,5"], Some((1200.5, false))),
        (",", "50.1", &["1.125", "2"], Some((1.125, false))),
        (";", "50.1", &["1.200", "2.5"], Some((1.2, false))),
        (",", "50.1", &["1.200", "3"], Some((1.2, true))),
        (",", "50.1", &["1.200", "300"], None),
        (";", "50", &["1,200", "300"], None),
        (";", "50,1", &["1,200 kg", "300 kg"], Some((1200.0, true))),
        (";", "50.1", &["1.200", "300"], None),
        (";", "50.1", &["1,200", "300"], None),
        (",", "50", &["1,200"], None),
    ] {
        let read = loads(&Reader::default(), delimiter, point, cells);
        assert!(
            read.as_ref().err().is_none_or(|error| error.contains("is ambiguous") && error.contains("--decimal")),
            "{read:?}"
        );
        assert_eq!(read.ok(), expected, "{delimiter} {point} {cells:?}");
    }
    for (mark, expected) in [(DecimalMark::Point, 1.2), (DecimalMark::Comma, 1200.0)] {
        assert_eq!(loads(&Reader::default().with_decimal_mark(mark), ";", "50.1", &["1.200"]), Ok((expected, false)));
    }
    for cell in ["12 34", "1,2,3", "1.2.3", "(5)", "5%", "<5", "5-", "1-2", "#N/A", "5 kg/h", "5 min"] {
        assert!(orders("weight", &[cell]).unwrap_err().starts_with("orders.csv:2: weight: "), "{cell}");
    }
}

#[test]
fn loads_pair_by_what_they_measure_and_convert() {
    let read = |loads: (&str, &[&str]), capacities: (&str, &str)| {
        let [orders, fleet] = [sheet(",", "50", loads.0, loads.1), sheet(",", "50", capacities.0, &[capacities.1])];
        let problem = read_by(&Reader::default(), &[("orders.csv", &orders), ("fleet.csv", &fleet)])?;
        Ok::<_, String>((
            problem.requests()[0].load.clone(),
            problem.vehicles()[0].capacity.clone(),
            warnings(&problem),
        ))
    };
    for (loads, capacities, load, capacity) in [
        (
            ("Weight (kg)|Pallets", &["500|18"][..]),
            ("Capacity (pallets)|Capacity (kg)", "18|9500"),
            &[500.0, 18.0][..],
            &[9500.0, 18.0][..],
        ),
        (("Weight", &["2,3 t", "700 kg"]), ("Payload (t)", "9.5"), &[2300.0], &[9500.0]),
        (("load_kg", &["700"]), ("capacity_t", "1.1"), &[700.0], &[1100.0]),
        (("Volume (l)|Weight", &["250|3"]), ("Max weight|Capacity (m³)", "9|1.5"), &[250.0, 3.0], &[1500.0, 9.0]),
        (("Weight (lbs)", &["10"]), ("Capacity", "50"), &[10.0], &[50.0]),
        (("Load (€)", &["10"]), ("Capacity (€)", "50"), &[10.0], &[50.0]),
        (("Load (drums)", &["10"]), ("Capacity (drums)", "50"), &[10.0], &[50.0]),
    ] {
        assert_eq!(read(loads, capacities), Ok((load.to_vec(), capacity.to_vec(), String::new())), "{loads:?}");
    }
    for (loads, capacities, cause) in [
        (("Weight|Volume", &["1|2"][..]), ("Payload", "9"), "no capacity for \"Volume\""),
        (("Pallets", &["18"]), ("Capacity (kg)", "9500"), "their units differ"),
        (("Load", &["18 pallets"]), ("Capacity", "9500 kg"), "their units differ"),
        (("Load (drums)", &["10"]), ("Capacity (sacks)", "50"), "their units differ"),
        (("Weight", &["2 t", "700 kg", "5"]), ("Payload", "9"), "it has no unit"),
        (("Weight (kg)", &["2 pallets"]), ("Payload", "9"), "is not in kg"),
    ] {
        let error = read(loads, capacities).unwrap_err();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn windows_and_lengths_of_time() {
    for cell in [
        "09:00-11:30",
        "9am - 11:30am",
        "9-11.30am",
        "09h00 à 11h30",
        "9h–11h30",
        "0900-1130",
        "9 bis 11.30 Uhr",
        "9u00 tot 11u30",
        "9:00u tot 11:30u",
        "13/3/2026, 9:00 - 13 / 3 / 2026, 11:30",
        "2026. 03. 02. 9:00-11:30",
        "2026-03-02 09:00 - 2026-03-02 11:30",
        "02.03.2026 09:00-11:30",
        "2026-03-02T09:00:00+01:00 to 2026-03-02T11:30:00+01:00",
        "Mon, 2 Mar 2026 9:00 AM - 11:30 AM",
    ] {
        assert_eq!(
            orders("window", &[cell]).map(|problem| windows(&problem)),
            Ok(vec![vec![[540.0, 690.0]]]),
            "{cell}"
        );
    }
    assert!(orders("window", &["8:5-11:30"]).is_err());
    assert_eq!(windows(&orders("window", &["11-2pm, 15:00-16:00"]).unwrap()), [[[660.0, 840.0], [900.0, 960.0]]]);
    for (headings, cells, expected) in [
        ("earliest|latest", ["0800|1200", "1300|1700"], [480.0, 720.0]),
        ("earliest (hhmm)|latest (hhmm)", ["800|1200", "1300|1700"], [480.0, 720.0]),
        ("earliest (min)|latest (min)", ["800|1200", "0|1700"], [800.0, 1200.0]),
        ("earliest|Due date", ["08:00|2026-03-02", "|2026-03-02"], [480.0, 1440.0]),
        (
            "earliest|latest",
            ["2026-03-02 22:00|2026-03-03 02:00", "2026-03-02 08:00|2026-03-02 09:00"],
            [1320.0, 1560.0],
        ),
    ] {
        assert_eq!(windows(&orders(headings, &cells).unwrap())[0], [expected], "{cells:?}");
    }
    for cell in [
        "90",
        "90 min",
        "1,5 h",
        "1.5 Std.",
        "1h30",
        "1 h 30 min",
        "1:30",
        "5400 s",
        "PT1H30M",
        "PT90M",
        "PT5400S",
        "PT1.5H",
        "PT89M60.0S",
    ] {
        assert_eq!(
            orders("service", &[cell]).unwrap().requests()[0].delivery.as_ref().unwrap().service,
            90.0,
            "{cell}"
        );
    }
}

#[test]
fn costs_limits_and_breaks_of_vehicles() {
    for (headings, cells, key, expected) in [
        ("Cost per km", "€0.85", "distance_cost", json!(0.85)),
        ("Cost per km", "85 ct", "distance_cost", json!(0.85)),
        ("Cost per mile", "$1.609344", "distance_cost", Value::Null),
        ("Fixed cost", "1.250,- €", "fixed_cost", json!(1250.0)),
        ("Fixed cost", "CHF 1'250.50", "fixed_cost", json!(1250.5)),
        ("duration_cost", "30 €/h", "duration_cost", json!(0.5)),
        ("duration_cost (per hour)", "30", "duration_cost", json!(0.5)),
        ("Range (miles)", "100", "max_distance", json!(160.9344)),
        ("Maximum driving hours", "9", "max_driving", json!(540.0)),
        ("Lunch", "45 min", "breaks", json!([{"service": 45.0}])),
        ("Break start|Break end", "12:00|12:45", "breaks", json!([{"service": 45.0, "windows": [[720.0, 720.0]]}])),
        (
            "Break start|Break end|Break length",
            "12:00|14:00|30",
            "breaks",
            json!([{"service": 30.0, "windows": [[720.0, 810.0]]}]),
        ),
        ("Lunch|Lunch duration", "12:00-14:00|30", "breaks", json!([{"service": 30.0, "windows": [[720.0, 840.0]]}])),
    ] {
        assert_eq!(as_json(&fleet(headings, cells).unwrap())["vehicles"][0][key], expected, "{headings}: {cells}");
    }
    assert_eq!(as_json(&fleet("Speed", "60 mph").unwrap())["travel"]["speed"], json!(96.56064 / 60.0));
    assert!(fleet("Fixed cost|Cost per km", "£5|€1").unwrap_err().contains("put all in one currency"));
    assert!(fleet("Lunch", "11:00-14:00").unwrap_err().contains("no break_length"));
    assert!(fleet("Cost per km", "30 €/h").unwrap_err().contains("is a rate for something else"));
}

#[test]
fn what_is_unlikely_gets_a_warning_and_what_could_not_be_driven_an_error() {
    let places = |point: &str| {
        let orders = format!("id,lat,lon\na,50.1,5\nb,{point}\nc,50.2,5.1\n");
        read_by(&Reader::default(), &[("orders.csv", &orders), ("fleet.csv", FLEET)])
    };
    for (problem, expected) in [
        (places("-50.1,5"), "line 3 of orders.csv: -50.1, 5 is"),
        (fleet("Max driving", "9"), "if it is hours, put (h)"),
        (fleet("Speed", "500"), "500 km/h"),
        (orders("earliest|latest", &["8|17"]), "if it is hours, put (h)"),
        (
            orders("service", &["600", "900"]),
            "(as in 1 more row): 600 under \"service\" is read as minutes; if it is seconds",
        ),
        (orders("weight", &[]), "orders.csv has a header and no rows"),
    ] {
        let warnings = warnings(&problem.unwrap());
        assert!(warnings.contains(expected), "{warnings}");
    }
    for (problem, expected) in [
        (places("5,50.1"), "orders.csv:3: 5, 50.1 is 6533 km from the other places, and near them if"),
        (places("0,0"), "orders.csv:3: its coordinates are 0, 0"),
        (orders("earliest|latest", &["800|1700"]), "put (min) or (hhmm) in the heading"),
        (orders("service", &["0.25", "0.5"]), "put (min) or (h) in the heading"),
        (orders("weight", &["1", "", "2"]), "orders.csv:3: \"weight\" is blank among others that are filled"),
        (orders("pallets", &["3"]), "there is no capacity for \"pallets\""),
    ] {
        let error = problem.unwrap_err();
        assert!(error.contains(expected), "{error}");
    }
    assert_eq!(warnings(&places("51° N,4.5°E").unwrap()), "");
    assert!(orders("Due", &["46083"]).unwrap_err().contains("number for the date 2026-03-02"));
    assert_eq!(windows(&orders("Due (min)", &["46083"]).unwrap()), [[[0.0, 46083.0]]]);
}

#[test]
fn several_dates_need_a_day_or_a_horizon() {
    let rows = ["13/03/2026|08:00-10:00", "14/03/2026|09:00-11:00", "14/03/2026|", "|12:00-13:00"];
    let read = |reader: Reader| orders_by(&reader, "Date|Window", &rows);
    let error = read(Reader::default()).unwrap_err();
    assert!(error.contains("(1 on 2026-03-13, 2 on 2026-03-14); --day 2026-03-13 plans one, and --days 2"), "{error}");
    let one = read(Reader::default().with_day("2026-03-14")).unwrap();
    assert_eq!(windows(&one), [vec![[540.0, 660.0]], vec![], vec![[720.0, 780.0]]]);
    assert!(warnings(&one).contains("1 of the 4 rows of orders.csv are not for 2026-03-14"));
    assert_eq!(as_json(&one)["date"], "2026-03-14");
    let both = read(Reader::default().with_days(2)).unwrap();
    let daily = vec![[720.0, 780.0], [2160.0, 2220.0]];
    assert_eq!(windows(&both), [vec![[480.0, 600.0]], vec![[1980.0, 2100.0]], vec![[1440.0, 2880.0]], daily]);
    let shifts: Vec<_> = both.vehicles().iter().map(|own| (&*own.id, own.shift.from, own.shift.to)).collect();
    assert_eq!(shifts, [("van (2026-03-13)", 0.0, 1440.0), ("van (2026-03-14)", 1440.0, 2880.0)]);

    let open = ["02/03/2026", "03/03/2026"];
    assert!(orders("Date", &open).unwrap_err().contains("\"02/03/2026\" is ambiguous: the day or the month"));
    assert!(
        orders_by(&Reader::default().with_date_order(DateOrder::MonthFirst), "Date", &open)
            .unwrap_err()
            .contains("--days 29")
    );
    assert_eq!(orders_by(&Reader::default().with_day("2026-03-02"), "Date", &open).unwrap().request_count(), 1);
    assert!(orders("Date", &["13/03/2026", "03/14/2026"]).unwrap_err().contains("in another order"));
    assert_eq!(as_json(&orders("Date", &["3 February 2026", "02/03/2026"]).unwrap())["date"], "2026-02-03");
    assert!(orders("Date", &["soon"]).unwrap_err().contains("\"soon\" is not a date"));
    assert!(
        orders_by(&Reader::default().with_day("2026-05-01"), "Date", &["2 März 2026"])
            .unwrap_err()
            .contains("none of the 1")
    );
}

#[test]
fn rows_of_units_totals_and_footers_are_named_and_not_read() {
    let text = "Order,Lat,Lon,Weight,Service\n,,,t,h\nTotal station,50.1,5,1.5,0.25\nSubtotal,,,1.5,\nOrder,Lat,Lon,Weight,Service\n\
        b,50.2,5,2,0.5\nTotal,,,3.5,0.75\nPrinted on Monday morning\n";
    let problem =
        read_by(&Reader::default(), &[("o.csv", text), ("f.csv", "Truck,lat,lon,Payload (kg)\nt,50,5,900\n")]).unwrap();
    let read: Vec<_> =
        problem.requests().iter().map(|own| (&*own.id, own.load[0], own.delivery.as_ref().unwrap().service)).collect();
    assert_eq!(read, [("Total station", 1500.0, 15.0), ("b", 2000.0, 30.0)]);
    for part in [
        "row 2 of o.csv gives the columns' units",
        "row 4 of o.csv, like 1 more, is a total",
        "row 5 of o.csv repeats",
        "row 8 of o.csv is a footer",
    ] {
        assert!(warnings(&problem).contains(part), "{}", warnings(&problem));
    }
    let summed = "Order,Lat,Lon\n-,-,-\na,50.1,5\nb,50.2,5\nSumme,100.3,10\n";
    assert_eq!(read_by(&Reader::default(), &[("o.csv", summed), ("fleet.csv", FLEET)]).unwrap().request_count(), 2);
}

#[test]
fn a_row_is_a_total_only_if_its_figures_are_the_sums() {
    let orders = "Order,Location,Weight\nGrand Hotel,a,2\nTotal Fuel,b,3\nGrand Cafe,a,4\nTotal,,9\n";
    let files = [
        ("orders.csv", orders),
        ("fleet.csv", "Truck,Depot,Payload\nt,a,9\n"),
        ("locations.csv", "id,x,y\na,0,0\nb,1,1\n"),
        ("hubs.csv", "Hub,Location,Fixed cost\ndock,b,40\nTotal,,40\n"),
    ];
    let problem = read_by(&Reader::default(), &files).unwrap();
    assert_eq!((problem.request_count(), problem.hub_count()), (3, 1));
}

#[test]
fn a_night_shift_ends_the_next_morning_and_so_do_its_windows_and_breaks() {
    let orders = "id,x,y,window\nlate,1,0,22:30-23:30\nacross,2,0,23:00-01:00\nearly,3,0,02:00-04:00\n";
    let fleet = "id,x,y,shift,break\nvan,0,0,22:00-06:00,01:00-01:30\n";
    let problem = read_by(&Reader::default(), &[("orders.csv", orders), ("fleet.csv", fleet)]).unwrap();
    assert_eq!(windows(&problem), [[[1350.0, 1410.0]], [[1380.0, 1500.0]], [[1560.0, 1680.0]]]);
    let van = &as_json(&problem)["vehicles"][0];
    assert_eq!([&van["shift"], &van["breaks"][0]["windows"][0]], [&json!([1320.0, 1800.0]), &json!([1500.0, 1500.0])]);
}

#[test]
fn each_end_of_a_pair_has_its_own_headings() {
    for headings in [
        "Order,Shipper,Pickup address,Pickup lat,Pickup lon,Loading time,Consignee,Delivery lat,Delivery lon,Unloading time",
        "Auftrag,Absender,Abholadresse,Beladung Breite,Beladung Länge,Ladezeit,Empfänger,Entladung Breite,Entladung Länge,Entladezeit",
        "Commande,Expéditeur,Adresse de chargement,Latitude de chargement,Longitude de chargement,Temps de chargement,\
         Destinataire,Latitude de déchargement,Longitude de déchargement,Temps de déchargement",
    ] {
        let orders = format!("{headings}\n7,Mill,1 Weir Lane,50.1234,5.1,20,Bakery,50.21,5.2,10\n");
        let problem = read_by(&Reader::default(), &[("orders.csv", &orders), ("fleet.csv", FLEET)]).unwrap();
        let json = as_json(&problem);
        let end = |side: &str| {
            let task = &json["requests"][0][side];
            let place = json["locations"].as_array().unwrap().iter().find(|own| own["id"] == task["location"]);
            json!([place.unwrap()["lat"], task["service"]])
        };
        assert_eq!([end("pickup"), end("delivery")], [json!([50.1234, 20.0]), json!([50.21, 10.0])], "{headings}");
        let plan = solve(&problem, &Config::default().with_iterations(0)).unwrap().plan;
        let sheet = PlanFormat::Csv.render(&problem, &plan).unwrap();
        let pickup = sheet.lines().find(|line| line.contains("pickup,")).unwrap();
        assert!(pickup.contains("Mill") && pickup.contains("1 Weir Lane"), "{sheet}");
    }
}

#[test]
fn ids_that_differ_only_in_how_an_accent_is_encoded_are_the_same() {
    let (whole, apart) = ("D\u{e9}p\u{f4}t", "De\u{301}po\u{302}t");
    let places = format!("id,x,y\n{whole},0,0\nshop,3,4\n");
    let fleet = format!("id,start\nvan,{apart}\n");
    let files = [("locations.csv", &*places), ("vehicles.csv", &fleet), ("requests.csv", "id,location\nr,shop\n")];
    let problem = read_by(&Reader::default(), &files).unwrap();
    assert_eq!(best_cost(&problem), 10.0);
    let json = edited(as_json(&problem), &[("/vehicles/0/start", json!(apart))]);
    assert_eq!(best_cost(&parse_problem(&json.to_string()).unwrap()), 10.0);
    let twice = edited(json, &[("/locations/-", json!({"id": apart, "x": 1, "y": 1}))]);
    assert!(parse_problem(&twice.to_string()).unwrap_err().to_string().contains("locations[2].id"));
}

#[test]
fn one_file_of_orders_without_loads_among_others_with_them_is_an_error() {
    let files =
        [("a.csv", "Order,lat,lon,Weight\na,50,5,3\n"), ("b.csv", "Order,lat,lon\nb,50,5\n"), ("fleet.csv", WEIGHED)];
    assert!(
        read_by(&Reader::default(), &files).unwrap_err().starts_with("b.csv:1: there is no load, though a.csv has")
    );
}
