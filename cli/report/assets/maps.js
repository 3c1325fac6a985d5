// Where in an image each class is seen.
'use strict';

// The picture is veiled where the class is not seen. Both of a row's maps share one scale.
function mappedPicture({pixels, maps}, index, side) {
  const largest = extent(maps.flatMap(({map}) => map.flat()))[1], {map} = maps[index];
  const [width, height] = fit(schema.shape[0], schema.shape[1], side);
  const scale = colourScale([[16, 16, 40], [255, 255, 255]], 0, 0.7 * largest);
  const veil = heatMap(map.length, map.length, width, height, scale, (y, x) => map[y][x]);
  veil.classList.add('veil');
  return html('div', {class: 'veiled'}, pixels && picture({pixels}, side), veil);
}

function mapsSection({samples}) {
  if (!samples?.[0]?.maps) {
    return null;
  }
  const cards = samples.map(
      sample => html(
          'div', {class: 'card'},
          html(
              'div', {class: 'tiles'},
              sample.pixels && figure(`is ${sample.truth ?? 'not labelled'}`, picture(sample, 140)),
              sample.maps.map(
                  (one, index) => figure(one.class, mappedPicture(sample, index, 140)))),
          html(
              'figcaption', {},
              `${sample.file ?? `row ${sample.row}`}, p = ${sample.probability.toFixed(3)}`)));
  return section(
      'maps', 'Where each class is seen',
      note(
          'Each image, and then the predicted class and its rival. The brighter a part is, the more ' +
          'its phases speak for that class. The model also reads the image as a whole, which no map shows.'),
      row(cards));
}
