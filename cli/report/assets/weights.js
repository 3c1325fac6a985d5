// Heat maps of the weights and the phases.
'use strict';

const MAX_LAYERS_DRAWN = 8;

function topic(title, text, scale, ...pictures) {
  return [html('h3', {}, title), note(text), pictures, colourBar(scale)];
}

// A line of cells for each name.
function labelledStrips(names, length, width, scale, valueAt, nameAt) {
  const lines = names.map((name, y) => {
    const strip =
        heatMap(1, length, width, 18, scale, (_, x) => valueAt(y, x), (_, x) => nameAt(x));
    return html('tr', {}, nameCell('th', name), html('td', {}, strip));
  });
  return html('div', {class: 'scroll'}, html('table', {class: 'labelled'}, lines));
}

// values[count][features], as images or along a table's features.
function featureMaps(values, titles, scale) {
  const features = schema.features, shown = spread(titles.length, MAX_LAYERS_DRAWN);
  if (schema.shape) {
    return row(shown.map(
        index =>
            figure(titles[index], planes(values, index * features, schema.shape, 196, scale))));
  }
  const names = featureNames(), valueAt = (y, x) => values[shown[y] * features + x];
  if (features > 30) {
    return labelledStrips(
        shown.map(index => titles[index]), features, 900, scale, valueAt, x => names[x]);
  }
  const cell = value => html(
      'td', {
        style: `background:${scale.css(value)};` +
            (Math.abs(value - 0.5) > 0.7 * (scale.high - 0.5) ? 'color:#fff' : '')
      },
      value.toFixed(3));
  return html(
      'table', {class: 'confusion'},
      html('tr', {}, html('th', {}), shown.map(index => html('th', {}, titles[index]))),
      names.map(
          (name, x) =>
              html('tr', {}, nameCell('th', name), shown.map((_, y) => cell(valueAt(y, x))))));
}

// With an embedding, the first layer has no coupling.
function layerTitles(count) {
  const skipped = model.settings.embedding ? model.settings.layers - count : 0;
  return range(count).map(layer => `Layer ${skipped + layer + 1}`);
}

function thresholdsView({shape, values}) {
  const scale = scaleAround(0.5, values);
  return topic(
      'Thresholds α', 'A value above its threshold grows, and one below it shrinks.', scale,
      featureMaps(values, layerTitles(shape[0]), scale));
}

function pairPhaseView({values}, {classes}) {
  const scale = scaleAround(0.5, values);
  return topic(
      'Phase P',
      `Where it is below ½, a high U speaks for ${classes[1]}; above, for ${classes[0]}.`, scale,
      featureMaps(values, ['Final P'], scale));
}

function classPhaseView({shape, values}, {classes}) {
  const scale = scaleAround(0.5, values), size = values.length / shape[0];
  const names = classes.slice(0, 100), [, rows, columns, species] = shape;
  const shown = rows * columns === 1 ? species : Math.min(species, rows === 1 ? 8 : 16);
  let maps = null;
  if (rows * columns === 1) {
    maps = labelledStrips(
        names, size, 900, scale, (y, x) => values[y * size + x], x => `input or species ${x + 1}`);
  } else {
    const tiles = y => range(shown).map(
        one => plane(values, y * size, shape.slice(1), one, Math.min(900 / shown, 112), scale));
    const lines = names.map(
        (name, y) => html(
            'tr', {}, nameCell('th', name),
            html('td', {}, html('div', {class: 'tiles'}, tiles(y)))));
    maps = html('div', {class: 'scroll'}, html('table', {class: 'labelled'}, lines));
  }
  return topic(
      'Phases P',
      `A line for each class, with ${
          shown < species ? `the first ${shown} ` : ''}species across. ` +
          'Where the phase is below ½, a high value of that species speaks for the class.',
      scale, maps);
}

// A map of [rows][columns] for each layer.
function layerMaps({shape: [layers, rows, columns], values}, width, height, scale, nameAt) {
  return row(spread(layers, MAX_LAYERS_DRAWN)
                 .map(
                     layer => figure(
                         layerTitles(layers)[layer],
                         heatMap(
                             rows, columns, width, height, scale,
                             (y, x) => values[(layer * rows + y) * columns + x], nameAt))));
}

function couplingView(tensor) {
  const scale = scaleAround(0, tensor.values);
  return topic(
      'Couplings K',
      'How much one species moves the threshold of another at its site.' +
          (model.settings.stages?.includes('+') ?
               ' Early stages have fewer species, and leave the rest blank.' :
               ''),
      scale, layerMaps(tensor, 250, 250, scale));
}

function stencilView(tensor) {
  const scale = colourScale(BLUES, 0, 1);
  return topic(
      'Diffusion stencils',
      'The five fractions that a site takes from itself and its neighbours, species across.', scale,
      layerMaps(tensor, 250, 50, scale));
}

function weightsView({tensors}, committee) {
  const views = hasSpecies ? {phase: classPhaseView, coupling: couplingView, stencil: stencilView} :
                             {alpha: thresholdsView, phase: pairPhaseView};
  const topics =
      Object.entries(views)
          .filter(([name]) => name in tensors)
          .map(
              ([name, view]) => html(
                  'div', {},
                  tensors[name] ? view(unpack(tensors[name]), committee) :
                                  note(`The tensor ${name} is left out, to keep the page small.`)));
  return [
    committee.members.length > 1 && note('Of the committee\'s first member.'),
    hasSpecies ? topics : row(topics)
  ];
}

function weightsSection() {
  return section('weights', 'Weights and phases', networkChooser(weightsView));
}
