// Colour scales and heat maps.
'use strict';

const DIVERGING = [[24, 79, 149], [120, 175, 215], [248, 247, 245], [244, 160, 100], [178, 40, 30]];
const BLUES = [[248, 250, 252], [120, 175, 215], [16, 62, 125]];
const GREYS = [[0, 0, 0], [255, 255, 255]];
const MISSING = [190, 190, 190];

// The inverse of pack.c.
function unpack({shape, low, high, digits}) {
  const base64 = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/';
  const values = Float64Array.from({length: digits.length / 2}, (_, index) => {
    const level = 64 * base64.indexOf(digits[2 * index]) + base64.indexOf(digits[2 * index + 1]);
    return level < 0 ? NaN : low + (high - low) * level / (64 * 64 - 1);
  });
  return {shape, low, high, values};
}

function colourScale(stops, low, high) {
  const colour = value => {
    if (!Number.isFinite(value)) {
      return MISSING;
    }
    const share = high > low ? Math.min(1, Math.max(0, (value - low) / (high - low))) : 0.5;
    const place = share * (stops.length - 1);
    const index = Math.min(Math.floor(place), stops.length - 2);
    return stops[index].map(
        (from, part) => Math.round(from + (stops[index + 1][part] - from) * (place - index)));
  };
  return {low, high, colour, css: value => `rgb(${colour(value)})`};
}

// The last 1% saturates, so that a few outliers do not wash out the rest.
function scaleAround(centre, values) {
  const sizes = Float64Array.from(values, value => Math.abs(value - centre) || 0).sort();
  const reach = sizes[Math.ceil(0.99 * (sizes.length - 1))] || sizes[sizes.length - 1] || 0.5;
  return colourScale(DIVERGING, centre - reach, centre + reach);
}

// One canvas pixel a cell, stretched to width by height. Past a canvas's limits, cells are sampled.
function paint(rows, columns, width, height, colourAt, describe) {
  const ys = spread(rows, 4096), xs = spread(columns, 4096);
  const canvas = html(
      'canvas',
      {width: xs.length, height: ys.length, style: `width:${width}px;height:${height}px`});
  const image = new ImageData(xs.length, ys.length);
  ys.forEach((y, down) => xs.forEach((x, across) => {
    image.data.set([...colourAt(y, x), 255], 4 * (down * xs.length + across));
  }));
  canvas.getContext('2d').putImageData(image, 0, 0);
  if (describe) {
    canvas.onmousemove = ({offsetX, offsetY}) => {
      const pick = (cells, share) =>
          cells[Math.max(0, Math.min(cells.length - 1, Math.floor(share * cells.length)))];
      canvas.title =
          describe(pick(ys, offsetY / canvas.clientHeight), pick(xs, offsetX / canvas.clientWidth));
    };
  }
  return canvas;
}

function heatMap(rows, columns, width, height, scale, valueAt, nameAt) {
  const name = nameAt || ((y, x) => `${y + 1},${x + 1}`);
  return paint(
      rows, columns, width, height, (y, x) => scale.colour(valueAt(y, x)),
      (y, x) => `${name(y, x)}: ${short(valueAt(y, x))}`);
}

// [width, height] with the longer side near `side`. Whole multiples keep the cells even.
function fit(rows, columns, side) {
  const exact = side / Math.max(rows, columns);
  const zoom = exact >= 2 ? Math.floor(exact) : exact;
  return [Math.max(columns * zoom, side / 8), Math.max(rows * zoom, side / 8)];
}

// One channel of values[offset...], laid out as [rows][columns][channels].
function plane(values, offset, [rows, columns, channels], channel, side, scale) {
  return heatMap(
      rows, columns, ...fit(rows, columns, side), scale,
      (y, x) => values[offset + (y * columns + x) * channels + channel]);
}

function planes(values, offset, shape, side, scale) {
  return html(
      'div', {class: 'tiles'},
      range(Math.min(shape[2], 64))
          .map(channel => plane(values, offset, shape, channel, side, scale)));
}

function colourBar(scale, meaning) {
  const steps = 64, span = scale.high - scale.low;
  const digits =
      Math.min(7, 3 + Math.max(0, Math.floor(Math.log10(Math.abs(scale.high) / span))) || 3);
  const bar = paint(1, steps, 140, 10, (_, x) => scale.colour(scale.low + span * x / (steps - 1)));
  return html(
      'div', {class: 'legend'}, meaning && html('span', {}, meaning),
      html('span', {}, short(scale.low, digits)), bar, html('span', {}, short(scale.high, digits)));
}

// Low pitches are at the bottom.
function spectrumPicture(values, bands, width) {
  const scale = colourScale(BLUES, 0, 1);
  return paint(
      bands, values.length / bands, width, Math.min(160, 0.7 * width),
      (y, x) => scale.colour(values[x * bands + bands - 1 - y]));
}

// A row of the data, as it was given. A series of that `length` may have only some of its steps.
function picture({pixels, length}, side) {
  const {values, low, high} = unpack(pixels);
  const [rows, columns, channels] = schema.shape;
  if (schema.recording?.sound) {
    return spectrumPicture(values, channels, side);
  }
  if (model.type === 'series') {
    const steps = values.length / channels;
    const pointOf =
        (x, channel) => [Math.floor(x * length / steps) + 1, values[x * channels + channel]];
    const lines =
        range(Math.min(channels, 10)).map(channel => ({
                                            colour: PALETTE[channel],
                                            points: range(steps).map(x => pointOf(x, channel))
                                          }));
    return lineChart(lines, {width: Math.max(side, 220), height: 110, wholeX: true});
  }
  const grey = colourScale(GREYS, low, high);
  const level = (y, x, channel) => grey.colour(values[(y * columns + x) * channels + channel]);
  const colourAt = (y, x) =>
      channels >= 3 ? range(3).map(channel => level(y, x, channel)[0]) : level(y, x, 0);
  return paint(rows, columns, ...fit(rows, columns, side), colourAt);
}
