//! One request over HTTP, with its time-out and its retries.

use std::io::{ErrorKind, Read};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant, SystemTime};

use backon::{BlockingRetryable, ExponentialBuilder};
use serde::de::IgnoredAny;
use ureq::{Agent, http};

use super::dialect::{Question, Reply};
use super::link::{Link, is_loopback};
use super::pool::Stop;
use super::{Roads, tls};
use crate::error::{Error, Result, figure};

const RETRIES: usize = 4;
/// The pauses before further attempts, unless the server asks for longer.
const PAUSES: ExponentialBuilder =
    ExponentialBuilder::new().with_min_delay(Duration::from_millis(100)).with_factor(3.0).with_max_times(RETRIES);
/// A server that asks for more is better tried again by hand.
const LONGEST_PAUSE: Duration = Duration::from_secs(120);
const LONGEST_CONNECTING: Duration = Duration::from_secs(10);
/// The largest block takes a sixth of this, even from a verbose server.
const MOST_BYTES: u64 = 64 << 20;
/// How often a wait looks whether it should stop.
const POLL: Duration = Duration::from_millis(50);

pub(super) struct Client {
    agent: Agent,
    link: Link,
    roads: Roads,
    /// No request starts before then, once the server has asked for a pause.
    resumes: Mutex<Instant>,
}

/// What went wrong, as a phrase that follows "the server".
enum Failure {
    Lasting(String),
    /// With how long the server asks to be left alone, if it does.
    Passing(String, Option<Duration>),
    /// Before any answer.
    Dropped,
    Slow,
    Stopped,
}

impl Client {
    pub fn new(link: &Link, roads: &Roads) -> Result<Self> {
        let address = &link.address;
        // A redirection could carry the places and the key to a server that the user has not named.
        let mut config = Agent::config_builder()
            .max_redirects(0)
            .http_status_as_error(false)
            .user_agent(concat!("cohaul/", env!("CARGO_PKG_VERSION")))
            .timeout_connect(Some(LONGEST_CONNECTING))
            .timeout_global(Some(roads.timeout.min(Duration::from_secs(u32::MAX.into()))));
        if address.scheme() == "https" {
            config = config.tls_config(tls::config().map_err(|why| link.fail(why))?);
        }
        if is_loopback(address) {
            config = config.proxy(None).accept_encoding("identity");
        }
        let agent = config.build().into();
        Ok(Self { agent, link: link.clone(), roads: roads.clone(), resumes: Instant::now().into() })
    }

    /// A reply that another attempt would not improve on. It may still be a refusal.
    pub fn send(&self, question: &Question, stop: Stop) -> Result<Reply> {
        let mut was_slow = false;
        let may_pass = |failure: &Failure| match failure {
            Failure::Passing(_, pause) => *pause <= Some(LONGEST_PAUSE),
            Failure::Dropped => !question.is_divisible,
            Failure::Slow => !std::mem::replace(&mut was_slow, true),
            Failure::Lasting(_) | Failure::Stopped => false,
        };
        let pause = |failure: &Failure, usual: Duration| {
            let asked = if let Failure::Passing(_, Some(asked)) = failure { *asked } else { usual };
            let mut resumes = self.resumes.lock().unwrap_or_else(PoisonError::into_inner);
            *resumes = (Instant::now() + asked.max(usual)).max(*resumes);
        };
        // An attempt waits out the pause itself, so that it can be interrupted.
        let attempts = (|| self.attempt(question, stop)).retry(PAUSES).when(may_pass).notify(pause).sleep(|_| ());
        let seconds = |time: Duration| figure(time.as_secs_f64());
        let why = match attempts.call() {
            Ok(reply) => return Ok(reply),
            // That is how OSRM refuses a long address.
            Err(Failure::Dropped) if question.is_divisible => return Ok(Reply { status: 414, body: Vec::new() }),
            Err(Failure::Stopped) => return Err(Error::server("interrupted while asking the road server")),
            Err(Failure::Lasting(why)) => why,
            Err(Failure::Slow) => {
                format!("twice gave no answer in {} s; --roads-timeout allows longer", seconds(self.roads.timeout))
            }
            Err(Failure::Passing(why, Some(pause))) if pause > LONGEST_PAUSE => {
                format!("asks to be tried again in {} s: it {why}", seconds(pause))
            }
            Err(Failure::Passing(why, _)) => format!("failed {} times: it {why}", RETRIES + 1),
            Err(Failure::Dropped) => {
                format!("failed {} times: it closed the connection without an answer", RETRIES + 1)
            }
        };
        Err(self.link.fail(&why))
    }

    /// The exchange has a thread of its own, which is left behind if its answer is no longer wanted.
    fn attempt(&self, question: &Question, stop: Stop) -> std::result::Result<Reply, Failure> {
        while Instant::now() < *self.resumes.lock().unwrap_or_else(PoisonError::into_inner) && !stop.is_due() {
            std::thread::sleep(POLL);
        }
        if stop.is_due() {
            return Err(Failure::Stopped);
        }
        let method = if question.body.is_some() { "POST" } else { "GET" };
        let mut request = http::Request::builder().method(method).uri(self.link.url(&question.service).as_str());
        if let Some(key) = &self.link.bearer {
            request = request.header("Authorization", format!("Bearer {key}"));
        }
        let (agent, body, (sender, receiver)) = (self.agent.clone(), question.body.clone(), mpsc::channel());
        let exchange = move || match body {
            Some(body) => agent.run(request.header("Content-Type", "application/json").body(body.to_string())?),
            None => agent.run(request.body(())?),
        };
        let thread =
            std::thread::Builder::new().spawn(move || sender.send(exchange().map_err(failure).and_then(reply)));
        thread.map_err(|error| Failure::Lasting(format!("cannot be asked: {error}")))?;
        loop {
            match receiver.recv_timeout(POLL) {
                Ok(result) => return result,
                Err(RecvTimeoutError::Timeout) if !stop.is_due() => {}
                Err(_) => return Err(Failure::Stopped),
            }
        }
    }
}

fn reply(response: http::Response<ureq::Body>) -> std::result::Result<Reply, Failure> {
    let cut_short = || Failure::Passing("sent only part of its answer".into(), None);
    let (head, body) = response.into_parts();
    let mut reply = Reply { status: head.status.as_u16(), body: Vec::new() };
    body.into_reader().take(MOST_BYTES).read_to_end(&mut reply.body).map_err(|error| match failure(error.into()) {
        Failure::Dropped => cut_short(),
        other => other,
    })?;
    let header = |name: &str| head.headers.get(name).and_then(|value| value.to_str().ok());
    let pause = header("Retry-After").and_then(|text| {
        let until =
            || Some(httpdate::parse_http_date(text).ok()?.duration_since(SystemTime::now()).unwrap_or_default());
        text.trim().parse().ok().map(Duration::from_secs).or_else(until)
    });
    let answered = || format!("answered with {}", reply.describe());
    let is_cut = || serde_json::from_slice::<IgnoredAny>(&reply.body).is_err_and(|error| error.is_eof());
    match reply.status {
        _ if reply.body.len() as u64 == MOST_BYTES => Err(Failure::Lasting("sent an answer without end".into())),
        429 => Err(Failure::Passing(answered(), pause.or(Some(Duration::from_secs(1))))),
        408 | 500 | 502..=504 => Err(Failure::Passing(answered(), pause)),
        200 if is_cut() => Err(cut_short()),
        300..400 => {
            let target = header("Location").and_then(|target| target.split('?').next()).unwrap_or("elsewhere");
            Err(Failure::Lasting(format!("redirects to {target}; if that is to be trusted, give its address")))
        }
        _ => Ok(reply),
    }
}

fn failure(error: ureq::Error) -> Failure {
    let passing = |why: String| Failure::Passing(why, None);
    match error {
        ureq::Error::Timeout(ureq::Timeout::Connect) => passing("cannot be reached: connecting timed out".into()),
        ureq::Error::Timeout(_) => Failure::Slow,
        ureq::Error::HostNotFound => Failure::Lasting("cannot be reached: there is no such host".into()),
        ureq::Error::Io(error) => match error.kind() {
            ErrorKind::UnexpectedEof | ErrorKind::ConnectionReset | ErrorKind::BrokenPipe => Failure::Dropped,
            ErrorKind::InvalidData => Failure::Lasting(format!("cannot be talked to: {error}")),
            _ => passing(format!("cannot be reached: {error}")),
        },
        error => Failure::Lasting(format!("cannot be talked to: {error}")),
    }
}
