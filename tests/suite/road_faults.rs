//! Road servers that are down, slow, stingy or wrong, and what must not reach them.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, SystemTime};

use cohaul::{ErrorKind, Reader, Roads};
use serde_json::{Value, json};

use crate::common::server::{Asked, Kind, Server, changed, day, response, scattered};
use crate::common::{Folder, Run, edited};

const KEY: &str = "s3cr3t/+key";

/// With a problem, and an output that has older content.
fn folder() -> Folder {
    let folder = Folder::new();
    folder.put("p.json", day(&scattered(12)).to_string()).put("x.json", "older");
    folder
}

fn convert(folder: &Folder, url: &str) -> Run {
    folder.run(&format!("convert p.json -o x.json --roads {url}"))
}

fn tables(asked: &[Asked]) -> usize {
    asked.iter().filter(|own| own.is_table()).count()
}

#[test]
fn a_bad_answer_is_a_clear_error_that_spoils_neither_file_nor_cache() {
    type Fault = fn(String) -> String;
    fn table(seconds: f64, rows: usize) -> String {
        let table = json!({"durations": vec![[seconds; 12]; rows], "distances": vec![[1; 12]; rows]});
        response(200, "", edited(table.clone(), &[("/sources_to_targets", table)]))
    }
    let faults: [(Fault, &str); 11] = [
        (|_| response(200, "", "<html>Please log in</html>"), "a web page (HTTP 200) in place of JSON"),
        (|_| response(502, "", "<html>Bad gateway</html>"), "failed 5 times: it answered with a web page (HTTP 502)"),
        (|right| right[..right.len() - 99].to_owned(), "sent only part of its answer"),
        (|_| "HTTP/1.0 200 OK\r\n\r\n{\"durations\": [[1, ".into(), "sent only part of its answer"),
        (|_| "220 mail is ready\r\n\r\n".into(), "cannot be talked to"),
        (|_| response(200, "", "{}"), "sent an answer that cannot be read: missing field"),
        (|_| table(1.0, 11), "does not fit the question"),
        (|_| table(-500.0, 12), "sent a drive of -500 s"),
        (|_| response(400, "", json!({"message": "No \u{1b}[2Jway"})), "answered with HTTP 400: No  [2Jway"),
        (|_| response(413, "", ""), "refuses even one pair of points"),
        (|_| response(429, "Retry-After: 86400\r\n", ""), "asks to be tried again in 86400 s"),
    ];
    let try_one = |kind: Kind, fault: Fault, says: &str| {
        let (folder, is_well) = (folder(), Arc::new(AtomicBool::new(false)));
        let shared = Arc::clone(&is_well);
        let server = Server::misbehaving(kind, 50, move |asked, before, right| {
            let has_begun = asked.is_table() || tables(before) > 0;
            if has_begun && !shared.load(Ordering::Relaxed) { fault(right) } else { right }
        });
        convert(&folder, &server.url).expect(2, &[&format!("error: p.json: the road server {} ", server.url), says]);
        assert_eq!(folder.text("x.json"), "older");
        is_well.store(true, Ordering::Relaxed);
        convert(&folder, &server.url).expect(0, &[]);
        assert_eq!(folder.json("x.json")["travel"]["distances"][1][0], 50.0, "{says}");
    };
    std::thread::scope(|scope| {
        for (fault, says) in faults {
            for kind in [Kind::Osrm, Kind::Valhalla] {
                scope.spawn(move || try_one(kind, fault, says));
            }
        }
    });
}

#[test]
fn a_server_that_is_absent_silent_or_something_else_is_said_to_be() {
    let folder = folder();
    let closed = std::net::TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
    convert(&folder, &format!("http://{closed}")).expect(2, &["cannot be reached"]);
    let silent = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    convert(&folder, &format!("http://{} --roads-timeout 0.2", silent.local_addr().unwrap()))
        .expect(2, &["twice gave no answer in 0.2 s"]);
    let shop = Server::misbehaving(Kind::Osrm, 50, |_, _, _| response(200, "", "<!doctype html>"));
    convert(&folder, &shop.url).expect(2, &["is neither OSRM nor Valhalla: it answered with a web page"]);
    assert!(shop.asked().iter().all(|own| !own.target.contains("42.")), "a stranger learns of no place");
    for url in ["localhost:5000", "ftp://127.0.0.1", "http://", "http://127.0.0.1:99999"] {
        convert(&folder, url).expect(2, &["--roads: a server's address is like"]);
    }
    assert_eq!(folder.text("x.json"), "older");
}

#[test]
fn valhallas_limit_on_distance_is_named() {
    let refusal = json!({"error_code": 154, "error": "Path distance exceeds the max distance limit: 400000 meters"});
    let server =
        Server::misbehaving(
            Kind::Valhalla,
            50,
            move |asked, _, right| if asked.is_table() { response(400, "", &refusal) } else { right },
        );
    convert(&folder(), &server.url).expect(2, &["needs a higher max_matrix_distance", "400000"]);
}

#[test]
fn a_gateway_may_hide_the_status_and_limit_the_length_of_an_address() {
    let server = Server::misbehaving(Kind::Osrm, 50, |asked, _, right| match &asked.target {
        target if !target.starts_with("/osrm/") || target.ends_with("status") => response(404, "", "<html>"),
        target if target.len() > 300 => response(414, "", "<html>"),
        _ => right,
    });
    let folder = folder();
    convert(&folder, &format!("{}/osrm/", server.url)).expect(0, &[]);
    assert_eq!(folder.json("x.json")["travel"]["distances"][1][0], 50.0);
}

#[test]
fn retry_after_is_respected_in_seconds_and_as_a_date() {
    let pauses: [fn() -> String; 2] =
        [|| "2".into(), || httpdate::fmt_http_date(SystemTime::now() + Duration::from_secs(3))];
    for (status, pause) in [429, 503].into_iter().zip(pauses) {
        let server = Server::misbehaving(Kind::Osrm, 50, move |asked, before, right| {
            if asked.is_table() && tables(before) == 0 {
                response(status, &format!("Retry-After: {}\r\n", pause()), "")
            } else {
                right
            }
        });
        convert(&folder(), &server.url).expect(0, &[]);
        let times: Vec<_> = server.asked().iter().filter(|own| own.is_table()).map(|own| own.at).collect();
        assert!(times[1] - times[0] >= Duration::from_secs(2));
    }
}

#[test]
fn an_interrupted_run_resumes() {
    let (folder, interrupt) = (folder(), Arc::new(AtomicBool::new(false)));
    let shared = Arc::clone(&interrupt);
    // One block is refused, and 16 are needed.
    let server = Server::misbehaving(Kind::Valhalla, 3, move |asked, before, right| {
        shared.fetch_or(asked.is_table() && tables(before) == 10, Ordering::Relaxed);
        right
    });
    let roads = Roads::new(&server.url).with_cache(Some(folder.path("cache/cohaul"))).interrupt_on(interrupt);
    let error = Reader::default().with_roads(roads).read(folder.path("p.json")).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Server);
    assert!(error.to_string().contains("interrupted"));
    let before = tables(&server.asked());
    convert(&folder, &server.url).expect(0, &[]);
    // No more than four were under way.
    assert!(before < 17 && tables(&server.asked()) <= 17 + 4, "{before}, {}", tables(&server.asked()));
    assert_eq!(std::fs::read_dir(folder.path("cache/cohaul")).unwrap().count(), 0, "the map may be another next time");
}

#[test]
fn a_damaged_cache_heals() {
    let (folder, server) = (folder(), Server::with_map(Kind::Valhalla, 3, Arc::new(1.into())));
    convert(&folder, &server.url).expect(0, &[]);
    let (whole, kept) = (
        folder.text("x.json"),
        std::fs::read_dir(folder.path("cache/cohaul")).unwrap().next().unwrap().unwrap().path(),
    );
    for file in std::fs::read_dir(&kept).unwrap().flatten() {
        std::fs::write(file.path(), "{\"Given\": [[").unwrap();
    }
    convert(&folder, &server.url).expect(0, &[]);
    assert_eq!(folder.text("x.json"), whole);

    let (asked, long_ago) = (server.asked().len(), SystemTime::now() - Duration::from_secs(31 * 24 * 3600));
    std::fs::File::options().write(true).open(kept.join("begun")).unwrap().set_modified(long_ago).unwrap();
    convert(&folder, &server.url).expect(0, &[]);
    assert!(server.asked().len() > asked + 16, "old answers are not used");
    convert(&folder, &format!("{} --roads-cache p.json", server.url))
        .expect(0, &["the roads cannot be kept in p.json"]);
}

#[test]
fn a_server_that_fails_while_routes_are_drawn_does_not_cost_the_plan() {
    let server = Server::misbehaving(Kind::Osrm, 50, |asked, _, right| {
        if asked.target.starts_with("/route") { response(404, "", "gone") } else { right }
    });
    let folder = folder();
    let flags = format!("--roads {} --iterations 50", server.url);
    folder.run(&format!("solve p.json {flags} -o plan.html")).expect(2, &["HTTP 404: gone", "the plan is saved as"]);
    let run = folder.run(&format!("compare p.json {flags} --out study")).expect(2, &["report.html: the road server"]);
    let saved = run.stderr.split_once("the figures are saved in ").unwrap().1.lines().next().unwrap();
    folder.run(&format!("check {saved}/problem.json {saved}/transfer.json")).expect(0, &["is valid"]);
    assert!(!folder.path("plan.html").exists() && !folder.path("study").exists());
}

fn all_text(folder: &std::path::Path) -> String {
    let text = |path: std::path::PathBuf| match zip::ZipArchive::new(std::fs::File::open(&path).unwrap()) {
        _ if path.is_dir() => all_text(&path),
        Ok(mut parts) => {
            (0..parts.len()).map(|at| std::io::read_to_string(parts.by_index(at).unwrap()).unwrap()).collect()
        }
        Err(_) => std::fs::read_to_string(path).unwrap(),
    };
    std::fs::read_dir(folder).unwrap().flatten().map(|entry| text(entry.path())).collect()
}

#[test]
fn the_key_reaches_the_server_and_no_output() {
    for (suffix, sent) in [
        ("", "Bearer s3cr3t/+key"),
        ("?api_key={key}", "api_key=s3cr3t%2F%2Bkey"),
        ("/{key}/osrm", "/s3cr3t%2F%2Bkey/osrm/"),
        ("?token=s3cr3t-in-the-open", "token=s3cr3t-in-the-open"),
    ] {
        let (folder, server) = (folder(), Server::new(Kind::Osrm, 50));
        let run = folder
            .run_with_key(&format!("compare p.json --iterations 50 --out study --roads {}{suffix}", server.url), KEY);
        let run = run.expect(0, &[]);
        assert!(server.asked().iter().all(|own| format!("{} {}", own.target, own.headers).contains(sent)), "{sent}");
        assert!(![run.stdout, run.stderr, all_text(folder.0.path())].concat().contains("s3cr3t"));

        let echo = |asked: &Asked, _: &[Asked], _| response(401, "", format!("{} {}", asked.target, asked.headers));
        let url = Server::misbehaving(Kind::Osrm, 50, echo).url;
        let run =
            folder.run_with_key(&format!("solve p.json --roads {url}{suffix}"), KEY).expect(2, &["denies access", "…"]);
        assert!(!run.stderr.contains("s3cr3t"), "{}", run.stderr);
    }
}

#[test]
fn nothing_goes_to_a_server_that_only_a_file_or_a_redirection_names() {
    let (folder, own, other) = (folder(), Server::new(Kind::Osrm, 50), Server::new(Kind::Osrm, 50));
    let target = format!("Location: {}/status\r\n", other.url);
    let moved = Server::misbehaving(Kind::Osrm, 50, move |_, _, _| response(307, &target, ""));
    folder
        .run_with_key(&format!("solve p.json --roads {}", moved.url), KEY)
        .expect(2, &[&format!("redirects to {}", other.url)]);
    assert!(other.asked().is_empty());

    let solve = |profile: String| {
        folder.put("q.json", edited(day(&scattered(3)), &[("/vehicles/0/profile", json!(profile))]).to_string());
        folder.run_with_key(&format!("solve q.json --iterations 10 --roads {}", own.url), KEY)
    };
    for profile in [format!("{}?k={{key}}", other.url), other.url.clone()] {
        solve(profile).expect(2, &["only those on the command line are asked"]);
    }
    assert!(other.asked().is_empty());
    convert(&folder, &format!("{}?k={{key}}", own.url)).expect(2, &["COHAUL_ROADS_KEY is not set"]);
}

/// The distances that a misbehaving server gives, and those of a sound one.
fn measured(kind: Kind, fault: impl Fn(&Asked, String) -> String + Send + Sync + 'static) -> [Value; 2] {
    [Server::misbehaving(kind, 50, move |asked, _, right| fault(asked, right)), Server::new(kind, 50)].map(|server| {
        let folder = folder();
        convert(&folder, &server.url).expect(0, &[]);
        folder.json("x.json")["travel"]["distances"].take()
    })
}

#[test]
fn an_option_that_valhalla_has_replaced_is_an_error() {
    let warnings = json!([{"code": 500, "text": "'weight' has been clamped to 21.77"}]);
    let server = Server::misbehaving(Kind::Valhalla, 50, move |asked, _, right| {
        if asked.is_table() { changed(right, |body| body["warnings"] = warnings.clone()) } else { right }
    });
    convert(&folder(), &format!("{}#truck,weight=40000", server.url)).expect(2, &["has been clamped", "in tonnes"]);
}

#[test]
fn blocks_shrink_where_a_long_address_drops_the_connection() {
    let [found, right] =
        measured(Kind::Osrm, |asked, right| if asked.target.len() > 300 { String::new() } else { right });
    assert_eq!(found, right);
}

#[test]
fn a_negative_cell_is_asked_of_the_router() {
    let negative = |body: &mut Value| (body["distances"][2][3], body["durations"][2][3]) = (json!(-0.1), json!(-0.1));
    let [found, right] =
        measured(Kind::Osrm, move |asked, right| if asked.is_table() { changed(right, negative) } else { right });
    assert_eq!(found, right);
}

#[test]
fn gaps_are_still_mended_beside_a_place_that_can_be_left_but_not_reached() {
    let trap = scattered(12)[0][0];
    let [found, mut right] = measured(Kind::Valhalla, move |asked, right| {
        if asked.target.ends_with("route") && asked.body["locations"][1]["lon"] == trap {
            return response(400, "", json!({"error_code": 442, "error": "No path"}));
        }
        let positions =
            |key: &str| asked.body[key].as_array().into_iter().flatten().map(|own| own["lon"] == trap).enumerate();
        changed(right, |body| {
            for ((row, _), (column, _)) in positions("sources")
                .filter(|own| !own.1)
                .flat_map(|row| positions("targets").filter(|own| own.1).map(move |column| (row, column)))
            {
                ["distances", "durations"]
                    .iter()
                    .for_each(|key| body["sources_to_targets"][key][row][column] = Value::Null);
            }
        })
    });
    right.as_array_mut().unwrap()[1..].iter_mut().for_each(|row| row[0] = Value::Null);
    assert_eq!(found, right);
}

#[test]
fn a_point_that_osrm_moves_from_an_island_is_not_served() {
    let island = scattered(12)[5];
    let server = Server::misbehaving(Kind::Osrm, 50, move |asked, _, right| {
        let (path, query) = asked.target.split_once('?').unwrap_or_default();
        let is_island: Vec<bool> = path
            .rsplit('/')
            .next()
            .unwrap()
            .split(';')
            .map(|point| point == format!("{:.6},{:.6}", island[0], island[1]))
            .collect();
        changed(right, |body| match (is_island.contains(&true), is_island.contains(&false)) {
            (true, _) if path.contains("nearest") => body["waypoints"] = json!([{"location": island, "distance": 3}]),
            (true, true) if query.contains("sources") => {
                let moved =
                    |&is_moved: &bool| json!({"location": [1.5, 42.0], "distance": if is_moved { 3000 } else { 0 }});
                let (sources, destinations) = is_island.split_at(body["sources"].as_array().unwrap().len());
                for (own, _) in body["sources"].as_array_mut().unwrap().iter_mut().zip(sources).filter(|own| *own.1) {
                    *own = moved(&true);
                }
                body["destinations"] = destinations.iter().map(moved).collect();
            }
            _ => {}
        })
    });
    let solve = format!("solve p.json --iterations 50 --roads {}", server.url);
    folder().run(&solve).expect(1, &["Served     10 of 11", "r5: no road leads"]);
}
