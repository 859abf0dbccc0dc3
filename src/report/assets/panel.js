// The words beside the map. Ids only ever become text nodes.

function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

const routeName = (route) => `${route.vehicle} (route ${route.index + 1})`;
const whereIs = (stop) => (stop.hub ? `hub ${stop.hub.id}` : stop.place?.id ?? "on the road");

function describe(scene, view, choose) {
  const level = scene.levels[view.level];
  const link = (text, choice) => element("button", { className: "link", onclick: () => choose(choice) }, text);
  const muted = (...children) => element("p", { className: "muted" }, ...children);
  const step = (stop, time, ...children) => {
    const item = element("li", {}, element("time", {}, showTime(scene, time)), ...children);
    item.style.borderColor = stop.route.colour;
    return item;
  };
  const back = element("p", {}, link("Show everything", {}));

  if (view.request) {
    const { id, owner, load, tasks } = view.request;
    const span = ([from, to]) => (to === null ? `from ${showTime(scene, from)}` : `${showTime(scene, from)}–${showTime(scene, to)}`);
    const windows = tasks.filter((task) => task.windows).map((task) => `window ${task.windows.map(span).join(" or ")}`);
    const facts = [owner && `of ${owner.id}`, load.length && `load ${load.map((amount, at) => withUnit(amount, scene.units.loads?.[at]?.unit)).join(" / ")}`, ...windows];
    const steps = (level.rides.get(view.request) ?? []).flatMap((ride) => {
      const [on, off] = [ride[0], ride.at(-1)];
      const boards = { start: "leaves", pickup: "is picked up at", hub: "leaves", reload: "leaves" }[on.kind];
      const alights = off.off.includes(view.request) ? { delivery: "is delivered to", hub: "is dropped at" }[off.kind] : undefined;
      return [
        step(on, on.kind === "pickup" ? on.start : on.depart, `${boards} ${whereIs(on)} on `, link(routeName(on.route), { route: on.route })),
        step(off, off.start, `${alights ?? "arrives at"} ${whereIs(off)}`),
      ];
    });
    const journey = level.left.has(view.request)
      ? element("p", { className: "bad" }, `Left out: ${level.left.get(view.request)}`)
      : element("ol", {}, ...steps);
    return [element("h3", {}, id), muted(facts.filter(Boolean).join(" · ")), journey, back];
  }
  if (view.route) {
    const { carrier, distance, stops } = view.route;
    const list = (verb, requests) => requests.flatMap((request, at) => [at ? ", " : ` ${verb} `, link(request.id, { request })]);
    const verbs = { start: ["", "loads"], pickup: ["", "picks up"], delivery: ["delivers", ""], hub: ["drops", "collects"], end: ["unloads", ""], reload: ["unloads", "loads"], break: ["", ""] };
    const pause = (stop) => (stop.kind === "break" ? ` · break until ${showTime(scene, stop.depart)}` : "");
    const steps = stops.map((stop) => step(stop, stop.start, whereIs(stop), pause(stop), ...list(`· ${verbs[stop.kind][0]}`, stop.off), ...list(`· ${verbs[stop.kind][1]}`, stop.on)));
    const facts = [carrier?.id, `distance ${withUnit(distance, scene.units.distance)}`].filter(Boolean).join(" · ");
    return [element("h3", {}, routeName(view.route)), muted(facts), element("ol", {}, ...steps), back];
  }
  return [muted("Click a stop to follow that request's journey, or a row of the timeline to follow a vehicle. Drag to move the map; double-click or Ctrl + scroll to zoom.")];
}

function legend(scene, view, choose) {
  return scene.carriers.map((carrier) => {
    const dot = element("i", { className: "dot" });
    dot.style.background = carrier.colour;
    const pressed = view.carrier === carrier;
    return element("button", { ariaPressed: String(pressed), onclick: () => choose(pressed ? {} : { carrier }) }, dot, carrier.id);
  });
}
