// One row's fields, layer by layer.
'use strict';

const FILMSTRIP_SPECIES = 4;

// A later stage's first field only repeats the one before on a coarser grid, so it is left out.
function fieldsOf(sample) {
  const stages = sample.stages.map(unpack);
  const frames = stages.flatMap(({shape: [count, ...shape], values}, stage) => {
    const size = values.length / count;
    return range(count)
        .slice(stage > 0 ? 1 : 0)
        .map(n => ({shape, values: values.subarray(n * size, (n + 1) * size)}));
  });
  const reach = Math.max(0.5, ...stages.flatMap(({low, high}) => [0.5 - low, high - 0.5]));
  return {
    layers: frames.length - 1,
    staged: stages.length > 1,
    scale: colourScale(DIVERGING, 0.5 - reach, 0.5 + reach),
    shapeAt: layer => frames[layer].shape,
    at: layer => frames[layer].values
  };
}

// The species whose last fields follow the row's own pattern most strongly, in their own order.
// Stages differ in their species, so with those it is the ones that vary most in this layer.
function clearestSpecies(fields, layer, most) {
  const species = fields.shapeAt(layer)[2];
  const first = fields.at(fields.staged ? layer : 0),
        last = fields.at(fields.staged ? layer : fields.layers);
  const means = new Float64Array(species), covariances = new Float64Array(species);
  first.forEach((value, index) => means[index % species] += value * species / first.length);
  first.forEach((value, index) => {
    covariances[index % species] += (value - means[index % species]) * last[index];
  });
  const ranked = range(species).sort((a, b) => Math.abs(covariances[b]) - Math.abs(covariances[a]));
  return ranked.slice(0, most).sort((a, b) => a - b);
}

function mosaic(fields, layer, species, across, side) {
  return html(
      'div', {class: 'mosaic', style: `grid-template-columns:repeat(${across},auto)`},
      species.map(
          one => plane(fields.at(layer), 0, fields.shapeAt(layer), one, side, fields.scale)));
}

function filmstrip(sample, fields) {
  const [rows, columns, count] = fields.shapeAt(0);
  const across = rows === 1 ? 1 : Math.ceil(Math.sqrt(Math.min(count, FILMSTRIP_SPECIES)));
  const layers = spread(fields.layers + 1, 5);
  const side = 170 / across, width = across * (fit(rows, columns, side)[0] + 4) - 4;
  const frames = layers.map(
      layer => figure(
          layer ? `After layer ${layer}` : 'Start',
          mosaic(fields, layer, clearestSpecies(fields, layer, FILMSTRIP_SPECIES), across, side),
          histogram(fields.at(layer), fields.scale, width, 64)));
  const input = sample.pixels && figure('Input', picture(sample, 140));
  return html('div', {class: 'row filmstrip'}, input, frames);
}

function changeOf(fields, layer) {
  const start = fields.at(0);
  return fields.at(layer).map((value, index) => value - start[index]);
}

function imageFrame(fields, layer) {
  const shape = fields.shapeAt(layer), [rows, , count] = shape;
  if (!hasSpecies) {
    const scale = scaleAround(0, changeOf(fields, fields.layers));
    const side = count > 1 ? 150 : 280;
    return [
      figure(
          'The field U', planes(fields.at(layer), 0, shape, side, fields.scale),
          colourBar(fields.scale)),
      figure(
          'Its change since the start', planes(changeOf(fields, layer), 0, shape, side, scale),
          colourBar(scale))
    ];
  }
  const species = clearestSpecies(fields, layer, 64), across = rows === 1 ? 4 : 8;
  return figure(
      species.length < count ? `${species.length} of the ${count} species` : `All ${count} species`,
      mosaic(fields, layer, species, across, 700 / across), colourBar(fields.scale));
}

function tableFrame(fields, layer) {
  const now = fields.at(layer), last = fields.at(fields.layers);
  const names = hasSpecies ? range(now.length).map(one => `species ${one + 1}`) : featureNames();
  const lines =
      spread(now.length, 256)
          .map(one => ({
                 name: names[one],
                 colour: last[one] < 0.5 ? PALETTE[0] : PALETTE[1],
                 faint: now.length > 12,
                 points: spread(fields.layers + 1, 100).map(step => [step, fields.at(step)[one]])
               }));
  const yRange = [fields.scale.low, fields.scale.high];
  const across = Math.ceil(Math.sqrt(now.length)), down = Math.ceil(now.length / across);
  const cells = heatMap(
      down, across, ...fit(down, across, 220), fields.scale, (y, x) => now[y * across + x],
      (y, x) => names[y * across + x] || 'none');
  const noun = hasSpecies ? 'species' : 'feature';
  return [
    figure(
        `Each ${noun} through the layers`,
        lineChart(lines, {width: 480, height: 250, yRange, wholeX: true, cursor: layer})),
    figure(`A cell for each ${noun}`, cells, colourBar(fields.scale))
  ];
}

function sampleView(sample) {
  const fields = fieldsOf(sample), isImage = model.type !== 'table';
  const slider = html('input', {type: 'range', min: 0, max: fields.layers, value: fields.layers});
  const position = html('output', {}), frame = html('div', {class: 'frame'});
  slider.oninput = () => {
    const layer = slider.valueAsNumber;
    position.textContent = `${layer} of ${fields.layers}`;
    frame.replaceChildren(row(
        (isImage ? imageFrame : tableFrame)(fields, layer),
        figure('How the values are spread', histogram(fields.at(layer), fields.scale, 300, 230))));
  };
  slider.oninput();
  const pair = model.committees[sample.committee].classes.join(' against ');
  return [
    sample.texts?.length > 0 && [shadedTexts(sample.texts), shadeKey(sample.label, sample.rival)],
    model.committees.length > 1 && note(`In the network for ${pair}.`),
    isImage && fields.shapeAt(0)[2] > FILMSTRIP_SPECIES &&
        note(`${
            FILMSTRIP_SPECIES} of the species, and below them the spread of every species' values.`),
    isImage && filmstrip(sample, fields),
    html('div', {class: 'controls'}, html('label', {}, 'Layer', slider, position)), frame
  ];
}

function separationSection({samples}) {
  if (!samples) {
    return null;
  }
  const name = ({row, file, label, truth}) => `${file ?? row} (class ` +
      (truth === null || truth === label ? `${label})` : `${truth}, mistaken for ${label})`);
  const lead = 'Each layer pushes the values above their threshold towards 1 and the rest ' +
      'towards 0. The class is read from the pattern that is left.' +
      (hasSpecies ? ' Each of the model\'s many fields is called a species.' :
                    ' This model\'s time steps are short, so little moves.');
  const view = model.has_scales ? scalesView : sampleView;
  return section(
      'separation', 'Phase separation', note(model.has_scales ? scalesLead() : lead),
      samples.length ? chooser('Row', samples.map(name), index => view(samples[index])) :
                       note('This model\'s fields are too large to show.'));
}
