// Runs axe without repeating work. Nearly all of its time goes on the contrast of text in the same few styles.

function parseEachColourOnce() {
  const Color = axe.commons.color.Color;
  const parse = Color.prototype.parseString;
  const parsed = new Map();
  Color.prototype.parseString = function (text) {
    if (!parsed.has(text)) parsed.set(text, parse.call(new Color(), text));
    const { r, g, b, alpha } = parsed.get(text);
    return Object.assign(this, { r, g, b, alpha });
  };
}

// What lies behind an element. One that is taken out of the flow can lie over anything, and gives null.
function backdropOf(element, known) {
  if (!element) return "";
  if (known.has(element)) return known.get(element);
  const style = getComputedStyle(element);
  let backdrop = backdropOf(element.parentElement, known);
  const layer = [style.backgroundColor, style.backgroundImage, style.opacity, style.mixBlendMode].join();
  if (["absolute", "fixed"].includes(style.position) || style.transform !== "none") backdrop = null;
  if (backdrop !== null && layer !== "rgba(0, 0, 0, 0),none,1,normal") backdrop += `${layer};`;
  known.set(element, backdrop);
  return backdrop;
}

// All that the contrast of an element's text depends on, or null.
function lookOf(element, backdrops) {
  const backdrop = backdropOf(element, backdrops);
  if (backdrop === null) return null;
  const { color, webkitTextFillColor, fontSize, fontWeight, textShadow } = getComputedStyle(element);
  return [backdrop, color, webkitTextFillColor, fontSize, fontWeight, textShadow].join();
}

function scrolls(element) {
  const overflows = element.scrollWidth > element.clientWidth || element.scrollHeight > element.clientHeight;
  return overflows && /auto|scroll/.test(getComputedStyle(element).overflow);
}

// `passed` lists the looks whose contrast has passed. Any other is judged wherever it appears, until it passes.
window.runAxe = async (onlyFit, passed) => {
  if (onlyFit && ![...document.querySelectorAll("*")].some(scrolls)) return { found: [], passed: [] };
  const options = onlyFit ? { runOnly: ["scrollable-region-focusable"] } : {};
  if (!window.axe) {
    loadAxe();
    parseEachColourOnce();
  }
  const looks = new Set(passed);
  const backdrops = new Map();
  const rule = axe._audit.getRule("color-contrast");
  const check = axe._audit.checks["color-contrast"];
  const { matches } = rule;
  const { evaluate } = check;
  rule.matches = (element, ...rest) => !looks.has(lookOf(element, backdrops)) && matches(element, ...rest);
  check.evaluate = function (element, ...rest) {
    const look = lookOf(element, backdrops);
    if (looks.has(look)) return true;
    const { data } = this;
    let ratio = 0;
    this.data = (measured) => {
      ratio = measured.contrastRatio;
      data(measured);
    };
    const outcome = evaluate.call(this, element, ...rest);
    // axe also passes text that it did not measure, such as an icon.
    if (outcome === true && look !== null && ratio) looks.add(look);
    return outcome;
  };
  try {
    const { violations } = await axe.run({ resultTypes: ["violations"], selectors: false, ...options });
    const found = violations.flatMap(({ id, nodes }) => nodes.slice(0, 2).map((node) => [id, node.html]));
    return { found, passed: [...looks].slice(passed.length) };
  } finally {
    rule.matches = matches;
    check.evaluate = evaluate;
  }
};
