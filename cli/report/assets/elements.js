// Builds the page from nodes, never from markup, so that names stay text whatever they contain.
'use strict';

const content = JSON.parse(document.getElementById('content').textContent);
const model = content.model;
const schema = model.schema;
// Without species, a model has one field with a value for each feature.
const hasSpecies = 'species' in model.settings;

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    node.setAttribute(name, value);
  }
  for (const child of children.flat(Infinity)) {
    if (child || child === 0) {
      node.append(child);
    }
  }
  return node;
}

function html(tag, attributes, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

function svg(tag, attributes, ...children) {
  return fill(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);
}

function section(id, title, ...children) {
  return html('section', {id}, html('h2', {}, title), children);
}

function note(text) {
  return html('p', {}, text);
}

function row(...children) {
  return html('div', {class: 'row'}, children);
}

function figure(caption, ...children) {
  return html('figure', {}, html('figcaption', {}, caption), children);
}

// Long names are cut short, and whole in the tooltip.
function nameCell(tag, name) {
  return html(tag, {class: 'name', title: name}, name);
}

// A menu, and a panel that draw(index) fills. A menu of one is left out.
function chooser(label, names, draw) {
  const menu = html('select', {}, names.map(name => html('option', {}, name)));
  const panel = html('div', {}, draw(0));
  menu.onchange = () => panel.replaceChildren(html('div', {}, draw(menu.selectedIndex)));
  const controls = html('div', {class: 'controls'}, html('label', {}, label, menu));
  return [names.length > 1 && controls, panel];
}

function networkChooser(draw) {
  const shown = content.networks.length;
  const names = model.committees.slice(0, shown).map(({classes}) => classes.join(' against '));
  return [
    shown < model.committees.length &&
        note(`The first ${shown} of ${model.committees.length} pairs are shown.`),
    chooser('Pair', names, index => draw(content.networks[index], model.committees[index]))
  ];
}

function range(count) {
  return Array.from({length: count}, (_, index) => index);
}

// At most `most` evenly spaced whole numbers from 0 to count - 1.
function spread(count, most) {
  return count <= most ? range(count) :
                         range(most).map(index => Math.round(index * (count - 1) / (most - 1)));
}

function extent(values) {
  let low = Infinity, high = -Infinity;
  for (const value of values) {
    if (Number.isFinite(value)) {
      low = Math.min(low, value);
      high = Math.max(high, value);
    }
  }
  return low <= high ? [low, high] : [0, 0];
}

function short(value, digits = 3) {
  if (typeof value === 'string') {
    return value;
  }
  if (!Number.isFinite(value)) {
    return 'missing';
  }
  const size = Math.abs(value);
  return size >= 10 ** digits && size < 1e9 ? value.toFixed(0) :
                                              String(Number(value.toPrecision(digits)));
}

function signed(effect) {
  return (effect > 0 ? '+' : '') + short(effect, 2);
}

function counted(count, noun) {
  return `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;
}

function percent(share, decimals = 1) {
  return Number.isFinite(share) ? `${(100 * share).toFixed(decimals)}%` : '–';
}

function featureNames() {
  if (!schema.columns) {
    return range(schema.features).map(index => `feature ${index + 1}`);
  }
  return schema.columns.flatMap(({name, kind, count, categories}) => {
    if (kind === 'text') {
      return range(count).map(index => `feature ${index + 1} of ${name}`);
    }
    return categories ? categories.map(one => `${name} = ${one}`) : [name];
  });
}
