// Free text, and the words that counted in it.
'use strict';

const FOR_COLOUR = '244,140,70', AGAINST_COLOUR = '90,160,215';

const isLoneText = schema.columns?.length === 1 && schema.columns[0].kind === 'text';

function shade(colour, strength, ...children) {
  return html('span', {style: `background:rgba(${colour},${strength.toFixed(2)})`}, children);
}

function shadeKey(label, rival) {
  return html(
      'div', {class: 'legend'}, 'Words for', shade(FOR_COLOUR, 0.7, label), 'and for',
      shade(AGAINST_COLOUR, 0.7, rival));
}

// The row's strongest word has the full colour. Each text is a block of its own, so that its
// direction and any marks that change it stay inside.
function shadedTexts(texts) {
  const effects = texts.flatMap(({pieces}) => pieces.map(([, effect]) => Math.abs(effect)));
  const largest = extent(effects)[1] || 1;
  const shaded = ([text, effect]) => effect ?
      fill(
          shade(effect > 0 ? FOR_COLOUR : AGAINST_COLOUR, Math.abs(effect) / largest, text),
          {title: signed(effect)}, []) :
      text;
  return texts.filter(({pieces}) => pieces.length > 0)
      .map(
          ({column, is_whole: isWhole, pieces}) =>
              [texts.length > 1 && html('figcaption', {}, column),
               html('blockquote', {dir: 'auto'}, pieces.map(shaded), !isWhole && ' …')]);
}

function wordsSection({words}) {
  if (!words) {
    return null;
  }
  const card = ({class: name, rows, words: leading}) => html(
      'div', {class: 'card'}, html('b', {}, name), html('figcaption', {}, counted(rows, 'row')),
      barList(leading.map(({word, effect}) => ({name: word, value: effect})), 50, signed));
  return section(
      'words', 'Words that counted',
      note(
          'How much of its lead a class loses when a word is left out, on average over the rows ' +
          `that were predicted to be of that class. From ${counted(words.rows, 'row')}` +
          (words.classes.length < model.classes.length ?
               `, for ${words.classes.length} of the ${model.classes.length} classes.` :
               '.') +
          (schema.encoder ? ' What the encoder makes of a text is not shared among its words.' :
                            '')),
      html('div', {class: 'cards words scroll'}, words.classes.map(card)));
}
