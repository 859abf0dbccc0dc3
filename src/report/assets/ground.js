// What ties the map to the ground: its scale bar, and the streets behind it. On the earth, a unit is a degree of longitude.

const METRES_PER_DEGREE = (Math.PI * 6371008.8) / 180;

// The longest round length that fits in about a hundred pixels, and its pixels.
function scaleBar(scene, camera) {
  const perPixel = 1 / (camera.scale * camera.zoom);
  const round = (size, unit) => {
    const power = 10 ** Math.floor(Math.log10(120 * size));
    const length = [5, 2, 1].map((digit) => digit * power).find((length) => length <= 120 * size) ?? power;
    return { text: [length.toLocaleString("en", { maximumSignificantDigits: 1 }), unit].filter(Boolean).join(" "), pixels: length / size };
  };
  if (!scene.earth) return round(perPixel, scene.units.distance);
  const metres = (perPixel * METRES_PER_DEGREE) / Math.cosh((camera.y * Math.PI) / 180);
  if (/^mi/i.test(scene.units.distance ?? "")) return round(metres / 1609.344, "mi");
  return 120 * metres < 1000 ? round(metres, "m") : round(metres / 1000, "km");
}

// OpenStreetMap serves only pages that have an address to give as their referrer, which a file has not.
function tileSource({ tiles }) {
  if (tiles) return { template: tiles.template, origin: tiles.origin, deepest: 19, credit: [[tiles.credit]] };
  if (location.protocol.startsWith("http")) {
    return { template: "https://tile.openstreetmap.org/{z}/{x}/{y}.png", deepest: 19, credit: [["© OpenStreetMap contributors", "https://www.openstreetmap.org/copyright"]] };
  }
  return {
    template: "https://sgx.geodatenzentrum.de/wmts_topplus_open/tile/1.0.0/web_grau/default/WEBMERCATOR/{z}/{y}/{x}.png",
    deepest: 18,
    credit: [
      [`TopPlusOpen © BKG (${new Date().getFullYear()})`, "https://www.bkg.bund.de"],
      ["dl-de/by-2-0", "https://www.govdata.de/dl-de/by-2-0"],
      ["data sources", "https://sgx.geodatenzentrum.de/web_public/gdz/datenquellen/datenquellen_topplusopen.html"],
    ],
  };
}

// The tiles in view are asked for once the map has come to rest, and until then coarser ones stand in.
class Streets {
  constructor(scene, onChange) {
    Object.assign(this, { meridian: scene.earth.meridian, source: tileSource(scene), images: new Map(), onChange, isOn: false });
  }

  get hasFailed() {
    return this.inView?.some((url) => this.images.get(url)?.hasFailed) ?? false;
  }

  // An address with a key in it is not in the page, so the viewer supplies it.
  turn(isOn) {
    if (isOn && !this.source.template) {
      const typed = prompt(`These tiles need a key. Paste their whole address on ${this.source.origin}, with {z}, {x} and {y} in it:`);
      if (/^https?:.*{z}/.test(typed?.trim())) this.source.template = typed.trim();
    }
    this.isOn = isOn && Boolean(this.source.template);
    this.images.forEach((image, url) => image.hasFailed && this.images.delete(url));
  }

  draw(map) {
    clearTimeout(this.timer);
    if (!this.isOn) return;
    const perDegree = map.camera.scale * map.camera.zoom;
    const level = Math.min(Math.max(Math.round(Math.log2((360 * perDegree) / 256)), 0), this.source.deepest);
    map.pen.globalAlpha = 1;
    for (let z = Math.max(level - 3, 0); z <= level; z++) {
      for (const { url, box } of this.tiles(map, z)) if (this.images.get(url)?.isReady) map.pen.drawImage(this.images.get(url), ...box);
    }
    Object.assign(map.pen, { fillStyle: "rgb(255 255 255 / 35%)" }).fillRect(0, 0, map.width, map.height);
    this.inView = this.tiles(map, level).map(({ url }) => url);
    this.timer = setTimeout(() => this.inView.filter((url) => !this.images.has(url)).forEach((url) => this.load(url)), 150);
  }

  tiles(map, z) {
    const [count, [left, top], found] = [2 ** z, map.pixel({ x: -180 - this.meridian, y: 180 }), []];
    const side = (360 * map.camera.scale * map.camera.zoom) / count;
    for (let x = Math.floor(-left / side); left + x * side < map.width; x++) {
      for (let y = Math.max(Math.floor(-top / side), 0); y < count && top + y * side < map.height; y++) {
        const url = this.source.template.replace(/{([xyz])}/g, (_, name) => ({ x: ((x % count) + count) % count, y, z })[name]);
        found.push({ url, box: [left + x * side, top + y * side, side + 0.5, side + 0.5] });
      }
    }
    return found;
  }

  load(url) {
    const image = new Image();
    const settle = (flag) => () => {
      image[flag] = true;
      this.onChange();
    };
    this.images.set(url, Object.assign(image, { onload: settle("isReady"), onerror: settle("hasFailed"), src: url }));
  }
}
