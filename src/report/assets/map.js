// The map. `view` is the level on show and what is chosen in it: a request, a route or a carrier.

class RouteMap {
  constructor(canvas, scene, view, labelled) {
    Object.assign(this, { canvas, scene, view, labelled });
    this.fit();
  }

  fit() {
    const points = this.scene.places.concat(this.scene.roads.flat());
    const range = (key) => points.reduce(([low, high], place) => [Math.min(low, place[key]), Math.max(high, place[key])], [Infinity, -Infinity]);
    const [[left, right], [bottom, top], margin] = [range("x"), range("y"), this.labelled ? 64 : 14];
    const scale = Math.min((this.canvas.clientWidth - margin) / (right - left), (this.canvas.clientHeight - margin) / (top - bottom));
    this.camera = { x: (left + right) / 2, y: (bottom + top) / 2, scale: Number.isFinite(scale) ? scale : 1, zoom: 1 };
    this.draw();
  }

  pixel({ x, y }) {
    const { camera } = this;
    return [this.width / 2 + (x - camera.x) * camera.scale * camera.zoom, this.height / 2 - (y - camera.y) * camera.scale * camera.zoom];
  }

  pan(right, down) {
    this.camera.x -= right / this.camera.scale / this.camera.zoom;
    this.camera.y += down / this.camera.scale / this.camera.zoom;
    this.drawSoon();
  }

  drawSoon() {
    this.frame ??= requestAnimationFrame(() => this.draw());
  }

  zoomBy(factor, x = this.width / 2, y = this.height / 2) {
    this.pan(this.width / 2 - x, this.height / 2 - y);
    this.camera.zoom = Math.min(Math.max(this.camera.zoom * factor, 0.5), 5000);
    this.pan(x - this.width / 2, y - this.height / 2);
  }

  // The request with a stop nearest to a pixel, if one is near. Requests at one place take turns.
  requestAt(x, y) {
    let [least, found] = [12, []];
    for (const request of this.scene.requests) {
      const apart = Math.min(...request.tasks.map(({ place }) => this.pixel(place)).map(([a, b]) => Math.hypot(a - x, b - y)));
      if (apart < least) [least, found] = [apart, []];
      if (apart === least) found.push(request);
    }
    return found[(found.indexOf(this.view.request) + 1) % found.length];
  }

  draw() {
    this.frame = undefined;
    Object.assign(this, prepare(this.canvas));
    const { pen, scene, view } = this;
    this.streets?.draw(this);
    const level = scene.levels[view.level];
    const chosen = view.request ?? view.route ?? view.carrier;
    // The more there is on show, the finer it is drawn.
    const room = Math.min(1, (Math.min(this.width, this.height) * this.camera.zoom) / 45 / Math.sqrt(scene.requests.length));
    pen.globalAlpha = (0.15 + 0.7 * Math.sqrt(room) * Math.min(1, 2 * room)) * (chosen ? 0.18 : 1);
    level.routes.forEach((route) => this.line(route.stops, route.colour, Math.max(0.5, 1.6 * room)));
    pen.globalAlpha = chosen ? 0.25 : 1;
    scene.requests.forEach((request) => this.dots(request, level, Math.max(0.9, 3.4 * room)));
    pen.globalAlpha = 1;
    const driven = level.routes.filter((route) => route === view.route || (view.carrier && route.carrier === view.carrier));
    const stretches = view.request ? (level.rides.get(view.request) ?? []) : driven.map((route) => route.stops);
    stretches.forEach((stops) => this.line(stops, stops[0].route.colour, view.carrier ? Math.max(0.8, 2 * room) : 3, !view.carrier));
    const served = driven.flatMap((route) => route.stops).filter((stop) => ["pickup", "delivery"].includes(stop.kind));
    served.forEach((stop) => this.dots(stop.on[0] ?? stop.off[0], level, view.carrier ? Math.max(1.6, 4 * room) : 4.5));
    scene.depots.forEach((depot) => this.mark(depot, depot.id, 0, scene.depots.length));
    const used = new Set(level.routes.flatMap((route) => route.stops.map((stop) => stop.hub)));
    scene.hubs.filter((hub) => used.has(hub) || (this.labelled && view.level === scene.levels.length - 1))
      .forEach((hub) => this.mark(hub.place, hub.id, Math.PI / 4, scene.hubs.length, !used.has(hub)));
    if (view.request) {
      this.dots(view.request, level, 7);
      view.request.tasks.forEach(({ place }) => this.label(place, view.request.id));
    }
    this.onDraw?.();
  }

  line(stops, colour, width, arrows) {
    const { pen } = this;
    const legs = [];
    for (const { way, place } of stops.filter((stop) => stop.place)) {
      const start = legs.length ? [legs.at(-1).at(-1), ...way.map((point) => this.pixel(point))] : [];
      legs.push([...start, this.pixel(place)]);
    }
    Object.assign(pen, { strokeStyle: colour, lineWidth: width }).beginPath();
    legs.forEach((leg) => leg.forEach((point) => pen.lineTo(...point)));
    for (const leg of arrows ? legs : []) {
      const [[a, b], [x, y], [c, d]] = [-6, 0, 6].map((offset) => nearMiddle(leg, offset));
      if (Math.hypot(leg.at(-1)[0] - leg[0][0], leg.at(-1)[1] - leg[0][1]) < 36) continue;
      const angle = Math.atan2(d - b, c - a);
      for (const turn of [-0.5, 0.5]) {
        pen.moveTo(x, y);
        pen.lineTo(x - 9 * Math.cos(angle + turn), y - 9 * Math.sin(angle + turn));
      }
    }
    pen.stroke();
  }

  dots(request, level, radius) {
    const { pen } = this;
    for (const [x, y] of request.tasks.map(({ place }) => this.pixel(place))) {
      pen.beginPath();
      if (level.left.has(request)) {
        const arm = radius + 1.5;
        [[-arm, arm], [arm, arm]].forEach(([a, b]) => { pen.moveTo(x - a, y - b); pen.lineTo(x + a, y + b); });
        Object.assign(pen, { strokeStyle: "#b3261e", lineWidth: Math.min(2, radius) }).stroke();
      } else {
        pen.arc(x, y, radius, 0, 2 * Math.PI);
        pen.fillStyle = request.owner?.colour ?? level.rides.get(request)?.[0][0].route.colour ?? GREY;
        pen.fill();
      }
    }
  }

  mark(place, text, turn, count, hollow) {
    const [{ pen }, half] = [this, this.labelled && count <= 40 ? 6.5 : 4.5];
    pen.save();
    pen.translate(...this.pixel(place));
    pen.rotate(turn);
    Object.assign(pen, { fillStyle: hollow ? "#fff" : INK, strokeStyle: hollow ? INK : "#fff", lineWidth: 1.5 });
    pen.fillRect(-half, -half, 2 * half, 2 * half);
    pen.strokeRect(-half, -half, 2 * half, 2 * half);
    pen.restore();
    if (this.labelled && count <= 16 * this.camera.zoom) this.label(place, text);
  }

  label(place, text) {
    const [{ pen }, [x, y]] = [this, this.pixel(place)];
    Object.assign(pen, { font: "600 12px system-ui, sans-serif", textAlign: "center", fillStyle: INK, strokeStyle: "#fff", lineWidth: 4 });
    const shown = text.length > 28 ? `${text.slice(0, 27)}…` : text;
    const half = pen.measureText(shown).width / 2 + 4;
    const middle = x < 0 || x > this.width ? x : Math.min(Math.max(x, half), this.width - half);
    pen.strokeText(shown, middle, y - 18);
    pen.fillText(shown, middle, y - 18);
  }
}

// The point of a line that is so many pixels past its middle.
function nearMiddle(points, offset) {
  const lengths = points.slice(1).map(([x, y], at) => Math.hypot(x - points[at][0], y - points[at][1]));
  let left = lengths.reduce((sum, length) => sum + length, 0) / 2 + offset;
  for (const [at, length] of lengths.entries()) {
    if (left < length) return points[at].map((value, axis) => value + ((points[at + 1][axis] - value) * left) / length);
    left -= length;
  }
  return points.at(-1);
}
