//! One request over HTTP, with its time-out and its retries.

use std::io::{ErrorKind, Read};
use std::sync::atomic::Ordering;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant, SystemTime};

use serde::de::IgnoredAny;
use ureq::Agent;

use super::dialect::{Question, Reply};
use super::link::Link;
use super::pool::Stop;
use super::{Roads, tls};
use crate::error::{Error, Result, figure};

/// The pauses before further attempts, unless the server asks for longer.
const PAUSES: [Duration; 4] =
    [Duration::from_millis(100), Duration::from_millis(400), Duration::from_secs(1), Duration::from_secs(2)];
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
    /// Set once the server has asked for a pause: no request starts before then, and they go one at a time.
    resumes: Mutex<Option<Instant>>,
    turn: Mutex<()>,
}

/// What went wrong, as a phrase that follows "the server".
enum Failure {
    Lasting(String),
    /// With how long the server asks to be left alone, if it does.
    Passing(String, Option<Duration>),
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
        if address.is_secure {
            config = config.tls_config(tls::config().map_err(|why| link.fail(why))?);
        }
        if address.is_loopback {
            config = config.proxy(None).accept_encoding("identity");
        }
        let agent = config.build().into();
        Ok(Self { agent, link: link.clone(), roads: roads.clone(), resumes: Mutex::default(), turn: Mutex::default() })
    }

    /// A reply that another attempt would not improve on. It may still be a refusal.
    pub fn send(&self, question: &Question, stop: Stop) -> Result<Reply> {
        let resumes = || self.resumes.lock().unwrap_or_else(PoisonError::into_inner);
        let (mut turn, mut failed, mut was_slow, mut next) = (None, 0, false, Instant::now());
        loop {
            if turn.is_none() && resumes().is_some() {
                turn = Some(self.turn.lock().unwrap_or_else(PoisonError::into_inner));
            }
            while Instant::now() < next.max(resumes().unwrap_or(next)) && !stop.is_due() {
                std::thread::sleep(POLL);
            }
            let seconds = |time: Duration| figure(time.as_secs_f64());
            match self.attempt(question, stop) {
                Ok(reply) => return Ok(reply),
                Err(Failure::Stopped) => return Err(Error::server("interrupted while asking the road server")),
                Err(Failure::Lasting(why)) => return Err(self.link.fail(&why)),
                Err(Failure::Slow) if was_slow => {
                    let limit = seconds(self.roads.timeout);
                    return Err(self
                        .link
                        .fail(&format!("twice gave no answer in {limit} s; --roads-timeout allows longer")));
                }
                Err(Failure::Slow) => was_slow = true,
                Err(Failure::Passing(why, Some(pause))) if pause > LONGEST_PAUSE => {
                    return Err(self.link.fail(&format!("asks to be tried again in {} s: it {why}", seconds(pause))));
                }
                Err(Failure::Passing(why, _)) if failed == PAUSES.len() => {
                    return Err(self.link.fail(&format!("failed {} times: it {why}", failed + 1)));
                }
                Err(Failure::Passing(_, asked)) => {
                    (next, failed) = (Instant::now() + PAUSES[failed], failed + 1);
                    let mut resumes = resumes();
                    *resumes = asked.map(|pause| Instant::now() + pause).max(*resumes);
                }
            }
        }
    }

    /// The exchange has a thread of its own, which is left behind if its answer is no longer wanted.
    fn attempt(&self, question: &Question, stop: Stop) -> std::result::Result<Reply, Failure> {
        if stop.is_due() {
            return Err(Failure::Stopped);
        }
        let method = if question.body.is_some() { "POST" } else { "GET" };
        let mut request = http::Request::builder().method(method).uri(self.link.url(&question.service));
        if let Some(key) = self.link.bearer() {
            request = request.header("Authorization", format!("Bearer {key}"));
        }
        let (agent, body, (sender, receiver)) = (self.agent.clone(), question.body.clone(), mpsc::channel());
        self.roads.sent.fetch_add(1, Ordering::Relaxed);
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
    let (head, body) = response.into_parts();
    let mut reply = Reply { status: head.status.as_u16(), body: Vec::new() };
    body.into_reader().take(MOST_BYTES).read_to_end(&mut reply.body).map_err(|error| failure(error.into()))?;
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
        429 => Err(Failure::Passing(answered(), Some(pause.unwrap_or(PAUSES[2])))),
        408 | 500 | 502..=504 => Err(Failure::Passing(answered(), pause)),
        200 if is_cut() => Err(Failure::Passing("sent only part of its answer".into(), None)),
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
            ErrorKind::UnexpectedEof | ErrorKind::ConnectionReset => passing("sent only part of its answer".into()),
            ErrorKind::InvalidData => Failure::Lasting(format!("cannot be talked to: {error}")),
            _ => passing(format!("cannot be reached: {error}")),
        },
        error => Failure::Lasting(format!("cannot be talked to: {error}")),
    }
}
