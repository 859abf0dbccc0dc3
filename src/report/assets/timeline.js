// The timeline. Only the rows in view are drawn, so it is as quick with a thousand vehicles as with ten.

const ROW = 20;
const LABELS = 150;

class Timeline {
  constructor(box, axis, scene, view) {
    const [canvas, filler] = box.children;
    Object.assign(this, { box, axis, canvas, filler, scene, view });
    box.addEventListener("scroll", () => this.draw());
  }

  // The rows are all routes, or only those that have to do with what is chosen.
  update() {
    const { view } = this;
    const { routes, rides } = this.scene.levels[view.level];
    const cargo = view.request ? [view.request] : view.route?.stops.flatMap((stop) => stop.on);
    const journeys = cargo ? cargo.map((request) => rides.get(request) ?? []) : routes.length <= 12 ? [...rides.values()] : [];
    this.handovers = journeys.flatMap((journey) => journey.slice(1).map((ride, at) => [journey[at].at(-1), ride[0]]))
      .filter((pair) => !view.route || pair.some((stop) => stop.route === view.route));
    this.involved = new Set([view.route, ...this.handovers.flat().map((stop) => stop.route), ...(rides.get(view.request) ?? []).map((ride) => ride[0].route)]);
    this.involved.delete(undefined);
    const narrowed = cargo && this.involved.size && routes.length > 20;
    this.rows = routes.filter((route) => (narrowed ? this.involved.has(route) : !view.carrier || route.carrier === view.carrier));
    const stops = routes.flatMap((route) => route.stops);
    this.from = stops.reduce((least, stop) => Math.min(least, stop.depart), Infinity);
    this.span = stops.reduce((most, stop) => Math.max(most, stop.depart), -Infinity) - this.from || 1;
    const height = Math.min(this.rows.length, 20) * ROW + 4;
    this.box.style.height = this.canvas.style.height = `${height}px`;
    this.filler.style.height = `${this.rows.length * ROW + 4 - height}px`;
    this.draw();
  }

  x(time) {
    return LABELS + ((time - this.from) / this.span) * (this.width - LABELS - 24);
  }

  // The route at a pixel, and the stop if there is one.
  at(x, y) {
    const route = this.rows[Math.floor((y + this.box.scrollTop) / ROW)];
    return { route, stop: route?.stops.find((stop) => x >= this.x(stop.arrival) - 2 && x <= this.x(stop.depart) + 2) };
  }

  ticks() {
    const unit = isUnixTime(this.from) ? 60 : this.scene.clock ? 1 : 0;
    const rough = this.span / Math.max(2, this.width / 110);
    const round = [1, 2, 5, 10].map((factor) => factor * 10 ** Math.floor(Math.log10(rough)));
    const steps = unit ? [1, 5, 15, 30, 60, 120, 360, 720, 1440].map((minutes) => minutes * unit) : [];
    const step = [...steps, ...round].find((each) => each >= rough);
    const first = Math.ceil(this.from / step);
    return Array.from({ length: Math.floor((this.from + this.span) / step) - first + 1 }, (_, index) => (first + index) * step);
  }

  draw() {
    const { pen, width, height } = prepare(this.canvas);
    this.width = width;
    this.axis.style.width = `${width}px`;
    const heading = Object.assign(prepare(this.axis).pen, { fillStyle: GREY });
    if (isUnixTime(this.from)) heading.fillText(`${new Date(this.from * 1000).toISOString().slice(0, 10)} UTC`, 0, 11);
    heading.textAlign = "center";
    for (const tick of this.rows.length ? this.ticks() : []) {
      heading.fillText(showTime(this.scene, tick), this.x(tick), 11);
      Object.assign(pen, { fillStyle: "#edf0f4" }).fillRect(this.x(tick), 0, 1, height);
    }
    const middle = (row) => row * ROW + ROW / 2 + 2 - this.box.scrollTop;
    const first = Math.floor(this.box.scrollTop / ROW);
    this.rows.slice(first, first + 22).forEach((route, index) => this.row(pen, route, middle(first + index)));
    Object.assign(pen, { globalAlpha: 1, strokeStyle: INK, lineWidth: 1.2 }).setLineDash([2, 3]);
    for (const pair of this.handovers.filter((pair) => pair.every((stop) => this.rows.includes(stop.route)))) {
      pen.beginPath();
      pair.forEach((stop) => pen.lineTo(this.x((stop.start + stop.depart) / 2), middle(this.rows.indexOf(stop.route))));
      pen.stroke();
    }
  }

  row(pen, route, y) {
    const { request, route: chosen } = this.view;
    const bar = (from, to, height, colour) => Object.assign(pen, { fillStyle: colour })
      .fillRect(this.x(from), y - height / 2, Math.max(this.x(to) - this.x(from) - 1, 2), height);
    const box = ({ start, done }, height, colour) => {
      bar(start, done, height, INK);
      Object.assign(pen, { fillStyle: colour })
        .fillRect(this.x(start) + 1, y - height / 2 + 1, Math.max(this.x(done) - this.x(start) - 3, 0), height - 2);
    };
    pen.globalAlpha = (request || chosen) && !this.involved.has(route) ? 0.25 : 1;
    const name = route.vehicle.length > 17 ? `${route.vehicle.slice(0, 16)}…` : route.vehicle;
    Object.assign(pen, { fillStyle: GREY, textAlign: "right" }).fillText(route.index + 1, 28, y);
    Object.assign(pen, { fillStyle: INK, textAlign: "left" }).fillText(name, 34, y, LABELS - 40);
    if (route.stops.length) bar(route.stops[0].depart, route.stops.at(-1).depart, 2, route.colour);
    for (const stop of route.stops.filter((stop) => stop.kind !== "start")) {
      if (stop.start > stop.arrival || stop.depart > stop.done) bar(stop.arrival, stop.depart, 8, "#f6cf72");
      const marked = stop.on.includes(request) || stop.off.includes(request);
      // Any colour could be a carrier's, so reloads and breaks differ in shape.
      if (stop.kind === "reload") box(stop, marked ? 18 : 12, "#c9ced6");
      else if (stop.kind === "break") box(stop, 8, "#fff");
      else if (stop.kind !== "end") bar(stop.start, stop.done, marked ? 18 : 12, stop.kind === "hub" ? INK : route.colour);
    }
  }
}
