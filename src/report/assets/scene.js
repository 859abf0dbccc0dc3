// The data of the page, and how its times and colours are shown.

const INK = "#1b2433";
const GREY = "#8792a3";

function readScene(packed) {
  // The start of a route that begins at its first stop is no place.
  const places = packed.places.map((place) => (place ? { id: place[0], x: place[1], y: place[2] } : undefined));
  const roads = packed.roads.map(readRoad);
  const hubs = packed.hubs.map(([id, place]) => ({ id, place: places[place] }));
  const colours = carrierColours(packed);
  const carriers = packed.carriers.map((id, index) => ({ id, colour: colours[index] }));
  const requests = packed.requests.map(([id, owner, load, tasks]) => ({
    id, load, owner: carriers[owner], tasks: tasks.map(([place, windows]) => ({ place: places[place], windows })),
  }));
  const readLevel = (level) => {
    const routes = level.routes.map((given, index) => {
      const route = { ...given, index, carrier: carriers[given.carrier] };
      route.colour = route.carrier?.colour ?? (carriers.length ? GREY : `hsl(${(213 + index * 137.5) % 360} 62% 44%)`);
      route.stops = given.stops.map(([kind, place, [arrival, start, done, depart], on, off, hub], position) => ({
        route, kind, arrival, start, done, depart, place: places[place], hub: hubs[hub], way: roads[given.ways?.[position]] ?? [],
        on: on.map((at) => requests[at]), off: off.map((at) => requests[at]),
      }));
      return route;
    });
    return { routes, rides: ridesOf(routes), left: new Map(level.unassigned.map(([at, reason]) => [requests[at], reason])) };
  };
  const depots = [...new Set([...packed.homes.map(([, place]) => place), ...packed.reloads])].map((place) => places[place]).filter(Boolean);
  const { clock, units, earth, isToScale, tiles } = packed;
  return { places: places.filter(Boolean), roads, hubs, carriers, requests, depots, clock, units, earth, isToScale, tiles, levels: packed.levels.map(readLevel) };
}

function readRoad(steps) {
  const [points, STEPS] = [[], 1e5];
  for (let [at, x, y] = [0, 0, 0]; at < steps.length; at += 2) points.push({ x: (x += steps[at]) / STEPS, y: (y += steps[at + 1]) / STEPS });
  return points;
}

// A hue for each carrier. Where there are too many to tell apart, a hue for each depot and shades within it.
function carrierColours({ carriers, homes }) {
  const hues = [213, 22, 158, 285, 348, 46, 188, 95];
  const home = new Map([...homes].reverse());
  const depots = [...new Set(carriers.map((_, index) => home.get(index)))];
  return carriers.map((_, index) => {
    const byDepot = carriers.length > 4 && depots.length > 1 && depots.length <= hues.length;
    if (!byDepot && carriers.length <= hues.length) return `hsl(${hues[index]} 72% 44%)`;
    if (!byDepot) return `hsl(${(213 + index * 137.5) % 360} 65% ${38 + (index % 3) * 8}%)`;
    const mates = [...carriers.keys()].filter((other) => home.get(other) === home.get(index));
    const shade = mates.length > 1 ? mates.indexOf(index) / (mates.length - 1) - 0.5 : 0;
    return `hsl(${hues[depots.indexOf(home.get(index))] + 16 * shade} 70% ${43 + 18 * shade}%)`;
  });
}

// For each request, the stretches of routes that it rides, in order.
function ridesOf(routes) {
  const rides = new Map();
  for (const { stops } of routes) {
    stops.forEach((stop, from) => {
      for (const request of stop.on) {
        let to = from;
        while (to < stops.length - 1 && (to === from || !stops[to].off.includes(request))) to++;
        rides.set(request, [...(rides.get(request) ?? []), stops.slice(from, to + 1)]);
      }
    });
  }
  for (const [request, loose] of rides) {
    const chain = [];
    while (loose.length) {
      const next = loose.findIndex((ride) => ride[0].hub === chain.at(-1)?.at(-1).hub);
      chain.push(...loose.splice(Math.max(next, 0), 1));
    }
    rides.set(request, chain);
  }
  return rides;
}

const isUnixTime = (time) => time >= 1e9 && time < 1e11;

function showTime(scene, time) {
  if (isUnixTime(time)) return new Date(Math.round(time / 60) * 6e4).toISOString().slice(11, 16);
  if (!scene.clock) return showNumber(time);
  return [Math.floor(Math.round(time) / 60), Math.round(time) % 60].map((part) => String(part).padStart(2, "0")).join(":");
}

const showNumber = (value) => value.toLocaleString("en", { maximumFractionDigits: value < 10 ? 2 : 1 });

// Gives a canvas as many pixels as it covers, and returns its cleared pen and its size.
function prepare(canvas) {
  const [width, height, pen] = [canvas.clientWidth, canvas.clientHeight, canvas.getContext("2d")];
  [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
  pen.scale(devicePixelRatio, devicePixelRatio);
  Object.assign(pen, { font: "12px system-ui, sans-serif", lineJoin: "round", textBaseline: "middle" });
  return { pen, width, height };
}
const withUnit = (value, unit) => [showNumber(value), unit].filter(Boolean).join(" ");
