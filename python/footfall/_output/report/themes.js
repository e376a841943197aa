// What the colours mean: our share, trade areas, one site's share or white space.

const classOf = (breaks, value) => {
  let shade = 0;
  while (value >= breaks[shade]) shade++;
  return shade;
};
const rounded = (value) => value.toLocaleString("en", Math.abs(value) < 100 ? { maximumSignificantDigits: 3 } : { maximumFractionDigits: 0 });
const signed = (value) => `${value < 0 ? "−" : "+"}${rounded(Math.abs(value))}`;
const percent = (share) => `${share >= 0.01 ? (100 * share).toFixed(1) : Number((100 * share).toPrecision(2))}%`;

/** Each open site's share of each zone, at one time. A zone lists its leading site first. */
class Shares {
  constructor({ counts, sites, shares }, { unit, least }) {
    Object.assign(this, { sites, shares, unit, least, starts: startsOf(counts) });
  }

  /** The site and its share, or undefined. */
  leader(zone) {
    const at = this.starts[zone];
    if (at < this.starts[zone + 1]) return [this.sites[at], this.shares[at] * this.unit];
  }

  /** 0 for a share under `least`. */
  of(site, zone) {
    for (let at = this.starts[zone]; at < this.starts[zone + 1]; at++) {
      if (this.sites[at] === site) return this.shares[at] * this.unit;
    }
    return 0;
  }

  words(share) {
    return share ? percent(share) : `under ${percent(this.least)}`;
  }
}

/** Each gives a title, a legend, a hint, the zones' colours, and a zone's class and words. */
function themesOf({ zones, ours, areas, share, gain, colours }) {
  const shares = { before: new Shares(areas.before, areas), after: new Shares(areas.after, areas) };
  const coloursOf = ({ legend }) => legend.map(([colour]) => colour);
  const scaleOf = (site) => areas.scales[areas.scaleOf[site]];
  const nameOf = (site) => ours.names?.[site] ?? "One of our sites";
  const ourShare = (zone) =>
    `Our share: ${percent(zones.after[zone])}${zones.before[zone] > 0 ? ` (today ${percent(zones.before[zone])})` : ""}`;
  const leader = (zone, when) => {
    const found = shares[when].leader(zone);
    return found ? `\nOur leading site: ${nameOf(found[0])}, ${shares[when].words(found[1])}` : "";
  };
  const pick = ours.ranks.length ? "Click one of our sites for its share of every zone." : "";
  return {
    share: (when) => ({
      title: "Our share of each zone",
      legend: share.legend,
      hint: pick,
      colours: coloursOf(share),
      classOf: (zone) => classOf(share.breaks, zones[when][zone]),
      describe: (zone) => ourShare(zone) + leader(zone, when),
    }),
    areas: (when) => ({
      title: "Our leading site in each zone",
      legend: areas.leader.legend,
      hint: `A zone has its leading site's colour, deeper as that site's share rises. ${pick}`,
      colours: areas.shades,
      classOf: (zone) => {
        const [site, value] = shares[when].leader(zone) ?? [0, 0];
        const tint = classOf(areas.leader.breaks, value);
        return tint && areas.leader.breaks.length * ours.hues[site] + tint;
      },
      describe: (zone) => ourShare(zone) + leader(zone, when),
    }),
    site: (when, site) => ({
      title: "One site's share of each zone",
      legend: scaleOf(site).legend,
      hint: "",
      colours: coloursOf(scaleOf(site)),
      classOf: (zone) => classOf(scaleOf(site).breaks, shares[when].of(site, zone)),
      describe: (zone) => {
        const at = (time) => ours[time][site] === null ? "none" : shares[time].words(shares[time].of(site, zone));
        return `Share of ${nameOf(site)}: ${at("after")}${ours.before[site] === null ? "" : ` (today ${at("before")})`}`;
      },
    }),
    gain: () => ({
      title: "What one more site would gain",
      legend: gain.legend,
      hint: `Each circle is a candidate, coloured by the ${gain.unit} that it alone would add to the plan, whatever the rules allow.`,
      colours: [colours.zone],
      classOf: () => 0,
      describe: ourShare,
    }),
  };
}

/** The same from classes that Python worked out, by their number in `colourings`. */
function givenThemes({ colourings }) {
  return colourings.map((given) => (when) => ({
    title: given.title,
    legend: given.legend,
    hint: given.hint,
    colours: given.colours,
    classOf: (zone) => (given[when] ?? given.after)[zone],
    describe: (zone) => given.notes.map(({ name, unit, values, texts }) => {
      const value = values[zone];
      if (texts ? value < 0 : Number.isNaN(value)) return `${name}: none`;
      return `${name}: ${texts ? texts[value] : `${rounded(value)} ${unit}`}`;
    }).join("\n"),
  }));
}
