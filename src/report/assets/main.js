// Wires the parts to each other and to the pointer.

const byId = (id) => document.getElementById(id);
const all = (selector) => document.querySelectorAll(selector);
const scene = readScene(JSON.parse(byId("scene").textContent));
const view = { level: scene.levels.length - 1 };
const map = new RouteMap(byId("map"), scene, view, true);
const timeline = new Timeline(byId("timeline"), byId("axis"), scene, view);
const thumbnails = [...all("[data-thumbnail]")].map((canvas, level) => new RouteMap(canvas, scene, { level }, false));

function choose({ request, route, carrier, level = view.level }) {
  Object.assign(view, { request, route, carrier, level });
  all("[data-tab]").forEach((tab, index) => { tab.ariaPressed = String(index === level); });
  all("[data-level]").forEach((part, index) => { part.hidden = index !== level; });
  byId("panel").replaceChildren(...describe(scene, view, choose));
  byId("legend").replaceChildren(...legend(scene, view, choose));
  map.draw();
  timeline.update();
  const [shown, total] = [timeline.rows.length, scene.levels[level].routes.length];
  byId("rows").textContent = `${shown < total ? `${shown} of ` : ""}${total} route${total === 1 ? "" : "s"}${shown > 20 ? "; scroll for more" : ""}`;
}

function tell(event, text) {
  const tip = Object.assign(byId("tip"), { hidden: !text, textContent: text ?? "" });
  tip.style.left = `${Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 20)}px`;
  tip.style.top = `${event.clientY + 14}px`;
}

let dragged;
map.canvas.onpointerdown = (event) => {
  dragged = 0;
  map.canvas.setPointerCapture(event.pointerId);
};
map.canvas.onpointermove = (event) => {
  if (dragged !== undefined) {
    dragged += Math.abs(event.movementX) + Math.abs(event.movementY);
    return map.pan(event.movementX, event.movementY);
  }
  const request = map.requestAt(event.offsetX, event.offsetY);
  map.canvas.style.cursor = request ? "pointer" : "grab";
  tell(event, request && [request.id, request.owner?.id].filter(Boolean).join(" · "));
};
map.canvas.onpointerup = (event) => {
  if (dragged < 5) choose({ request: map.requestAt(event.offsetX, event.offsetY) });
  dragged = undefined;
};
map.canvas.ondblclick = (event) => map.zoomBy(2, event.offsetX, event.offsetY);
map.canvas.onwheel = (event) => {
  // Until the map is zoomed, a plain wheel scrolls the page past it.
  if (!event.ctrlKey && !event.metaKey && map.camera.zoom <= 1) return;
  event.preventDefault();
  map.zoomBy(event.deltaY < 0 ? 1.2 : 1 / 1.2, event.offsetX, event.offsetY);
};
byId("zoom-in").onclick = () => map.zoomBy(1.6);
byId("zoom-out").onclick = () => map.zoomBy(1 / 1.6);
byId("zoom-fit").onclick = () => map.fit();

map.onDraw = () => {
  const { text, pixels } = scaleBar(scene, map.camera);
  Object.assign(byId("scale"), { hidden: !scene.isToScale || scene.places.length < 2, textContent: text }).style.width = `${pixels}px`;
  if (map.streets) byId("no-streets").hidden = !map.streets.isOn || !map.streets.hasFailed;
};
if (scene.earth) {
  map.streets = new Streets(scene, () => map.drawSoon());
  const { template, origin, credit } = map.streets.source;
  const link = ([text, href]) => (href ? element("a", { href, target: "_blank", rel: "noopener" }, text) : text);
  byId("credit").append(...credit.flatMap((part) => [" · ", link(part)]).slice(1));
  byId("streets").parentElement.title = `Loads map tiles from ${(origin ?? template).split("/")[2]}`;
  byId("streets").onchange = ({ target }) => {
    map.streets.turn(target.checked);
    target.checked = map.streets.isOn;
    byId("credit").hidden = !target.checked;
    map.draw();
  };
}

timeline.canvas.onpointermove = (event) => {
  const { route, stop } = timeline.at(event.offsetX, event.offsetY);
  const times = stop && `arrives ${showTime(scene, stop.arrival)}, starts ${showTime(scene, stop.start)}, leaves ${showTime(scene, stop.depart)}`;
  tell(event, stop ? `${whereIs(stop)}: ${times}` : route && routeName(route));
};
timeline.canvas.onclick = (event) => {
  const { route } = timeline.at(event.offsetX, event.offsetY);
  choose(route === view.route ? {} : { route });
};
map.canvas.onpointerleave = timeline.canvas.onpointerleave = (event) => tell(event);

byId("search").oninput = ({ target }) => {
  const text = target.value.trim().toLowerCase();
  const matching = text ? scene.requests.filter(({ id }) => id.toLowerCase().includes(text)) : [];
  choose({ request: matching.find(({ id }) => id.length === text.length) ?? matching[0] });
  if (text && !matching.length) byId("panel").replaceChildren("No request has that id.");
};
const reveal = (choice) => {
  choose(choice);
  byId("explorer").scrollIntoView({ behavior: "smooth" });
};
all("[data-tab]").forEach((tab, level) => { tab.onclick = () => choose({ request: view.request, carrier: view.carrier, level }); });
all("[data-left]").forEach((button) => { button.onclick = () => reveal({ request: [...scene.levels[view.level].left.keys()][button.dataset.left] }); });
all("[data-carrier]").forEach((dot) => { dot.style.background = scene.carriers[dot.dataset.carrier]?.colour; });
thumbnails.forEach(({ canvas }, level) => { canvas.onclick = () => reveal({ level }); });
addEventListener("keydown", (event) => event.key === "Escape" && choose({}));
addEventListener("beforeprint", () => all("details").forEach((part) => { part.open = true; }));
addEventListener("resize", () => {
  [map, ...thumbnails].forEach((each) => each.fit());
  timeline.draw();
});
choose({});
