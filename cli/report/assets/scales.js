// A series, and its phases at each scale.
'use strict';

const SCALES_WIDTH = 720;

// Scaled to its own range, since diffusion flattens it.
function diffusedLine({values, low, high}) {
  const height = 56, span = high - low || 1;
  const points = Array.from(
      values,
      (value, step) => [(step + 0.5) * SCALES_WIDTH / values.length,
                        2 + (height - 4) * (high - value) / span]
                           .map(place => place.toFixed(1))
                           .join(','));
  return svg(
      'svg', {width: SCALES_WIDTH, height, style: 'display:block'},
      svg('polyline',
          {points: points.join(' '), fill: 'none', stroke: PALETTE[0], 'stroke-width': 1.5}));
}

function stretchesFigure({stretches, length, label, rival}) {
  const side = schema.region_side, scale = scaleAround(0, stretches),
        cells = Math.min(length, SCALES_WIDTH);
  const stretchAt = x => Math.floor(x * length / cells / side);
  const strip = heatMap(
      1, cells, SCALES_WIDTH, 28, scale, (_, x) => stretches[stretchAt(x)],
      (_, x) => `steps ${stretchAt(x) * side + 1}-${Math.min((stretchAt(x) + 1) * side, length)}`);
  return html(
      'div', {class: 'scroll', id: 'stretches'},
      figure(`The stretches that counted: red for ${label}, and blue for ${rival}`, strip));
}

function inputCaption({length}) {
  const {sound, step} = schema.recording ?? {};
  return sound ? `The spectrum of ${short(length * step)} seconds, from ${
                     sound.lowest} Hz at the bottom to ${Math.round(sound.highest)} Hz` :
                 'Input';
}

function scalesView(sample) {
  const colours = colourScale(DIVERGING, 0, 1);
  const figures = sample.scales.map(scale => {
    const line = unpack(scale.line), {values} = unpack(scale.phases), steps = line.values.length;
    const phases = heatMap(
        values.length / steps, steps, SCALES_WIDTH, 64, colours, (y, x) => values[y * steps + x],
        y => `species ${y + 1}`);
    const apart = scale.spacing === 1 ? '1 step' : `${scale.spacing} steps`;
    return html(
        'div', {class: 'scroll'}, figure(`Taps ${apart} apart`, diffusedLine(line), phases));
  });
  return [
    sample.pixels &&
        html('div', {class: 'scroll'}, figure(inputCaption(sample), picture(sample, SCALES_WIDTH))),
    stretchesFigure(sample), figures, colourBar(colours, 'Phase')
  ];
}

function scalesLead() {
  return 'The series is diffused to each scale (the line), and there drives fields, called species, ' +
      'that separate into the phases 0 and 1 (a row of the strip for each, averaged over its ' +
      'four thresholds). The class is read from the fraction of the steps in each phase.' +
      (schema.shape[2] > 1 ? ' Each line is its own mix of the channels.' : '');
}
