// Sets the content of content.py, which arrives as JSON. Nothing in it is evaluated.
#let sheet = json(bytes(sys.inputs.sheet))
#let grey = luma(85)
#let rule = 0.4pt + luma(170)

// A long name may break after a dot or underscore, and anywhere if it has none.
#let breakable(words) = words.replace(regex("\d (%|m\b|k[NP]|mm|ft)"), at => at.text.replace(" ", "\u{a0}")).replace(regex("\S{16,}"), found => found.text
  .replace(regex("[._]\D"), at => at.text.first() + "\u{200b}" + at.text.slice(1))
  .replace(regex("[^\u{200b}]{18,}"), run => run.text.clusters().chunks(6).map(array.join).join("\u{200b}")))

#let is-tall(row) = row.any(piece => piece.kind == "fraction" or piece.rows.any(is-tall))

#let maths-row(row) = row.map(piece => {
  let (kind, rows) = (piece.kind, piece.rows.map(maths-row))
  let upright = math.upright(text(piece.text))
  if kind == "fraction" { math.display(math.frac(..rows)) }
  else if kind == "root" { math.sqrt(..rows) }
  else if kind == "power" { math.attach(rows.at(0), tr: rows.at(1)) }
  else if kind == "subscript" { math.attach(rows.at(0), br: rows.at(1)) }
  else if kind == "group" {
    let (left, right) = piece.text.clusters().map(symbol)
    if piece.rows.at(0).any(inner => inner.kind in ("fraction", "root")) { math.lr([#left#rows.at(0)#right]) } else { math.class("normal", left) + rows.at(0) + math.class("normal", right) }
  }
  else if kind == "letter" { math.italic([#symbol(piece.text)]) }
  else if kind == "times" { h(0.08em); math.class("normal", upright); h(0.08em) }
  else if kind == "unit" { if piece.text != "°" { h(0.17em) }; upright }
  else if kind == "operator" { h(0.22em); math.class("normal", upright); h(0.22em) }
  else if kind == "comma" { math.class("normal", upright); h(0.25em) }
  else if kind != "break" { math.class("normal", upright) }
}).join()

// One equation for each run between operators, so that a line can break before any of them.
#let maths(row) = {
  let runs = ((),)
  for piece in row {
    if piece.kind in ("operator", "times", "break") and runs.last() != () { runs.push(()) }
    if piece.kind != "break" { runs.last().push(piece) }
    if piece.kind == "comma" { runs.push(()) }
  }
  runs.filter(run => run != ()).map(run => {
    // A line makes room for a fraction only if it is measured by its bounds.
    set text(top-edge: "bounds", bottom-edge: "bounds") if is-tall(run)
    math.equation(maths-row(run))
  }).join("\u{200b}")
}

#let length(row) = row.map(piece => if "row" in piece { length(piece.row) } else {
  piece.text.len() + piece.at("rows", default: ()).map(length).sum(default: 0)
}).sum(default: 0)

#let span(piece) = {
  if piece.is == "Maths" {
    return if piece.quiet { text(fill: grey, if length(piece.row) < 56 { box(maths(piece.row)) } else { maths(piece.row) }) } else { maths(piece.row) }
  }
  let (words, style) = (breakable(piece.text), piece.style)
  // A number keeps its unit beside it.
  if style in ("bold", "struck") and piece.text.len() < 26 { words = box(words) }
  if style == "bold" { strong(words) }
  else if style == "quiet" { text(fill: grey, words) }
  else if style == "struck" { strike(stroke: 0.35pt, words) }
  else if style == "alarm" {
    highlight(fill: rgb("#8b0000"), extent: 1pt, text(fill: white, weight: "bold", size: 0.9em, words))
  }
  else if style == "flag" {
    highlight(fill: rgb("#fff2c0"), stroke: 0.6pt, extent: 1pt, text(weight: "bold", size: 0.9em, words))
  }
  else { words }
}

#let spans(line) = for (index, piece) in line.enumerate() {
  // An equals sign stays with its result.
  if index > 0 { if line.at(index - 1).at("text", default: "") == "=" { "\u{a0}\u{2060}" } else { " " } }
  let is-badge = piece.at("style", default: "") in ("alarm", "flag")
  if is-badge { h(1.5pt) + span(piece) + h(1.5pt) } else { span(piece) }
}

// The head of a page has a fixed height. What is cut short there is given whole on the first page.
#let fields = (("Title", 150pt), ("Project", 120pt), ("Author", 68pt), ("Checker", 68pt), ("Revision", 30pt))
#let fact(key) = if key == "Title" { sheet.title } else { sheet.facts.at(key) }
#let fitted(key) = {
  let (letters, room) = (fact(key).clusters(), fields.to-dict().at(key))
  let shown(count) = letters.slice(0, count).join() + if count < letters.len() { "…" } else { "" }
  let count = calc.min(letters.len(), 90)
  while count > 0 and measure(text(size: 8pt, shown(count))).width > room { count -= 1 }
  shown(count)
}

#let title-block = context {
  set text(size: 8pt)
  let cell(key, value) = stack(spacing: 3.5pt, text(size: 6pt, fill: grey, upper(key)), value)
  let page-number = [#counter(page).display() of #counter(page).final().first()]
  table(
    columns: (127pt, 1fr, 75pt, 75pt, 37pt, 44pt), rows: (19pt, auto), stroke: 0.5pt, inset: 3.2pt, align: top,
    ..("Project", "Title", "Author", "Checker", "Revision").map(key => cell(key, fitted(key))),
    cell("Page", page-number),
    table.cell(colspan: 6, sheet.status.map(span).join(h(0.8em))),
  )
}

#set document(title: sheet.title, date: none)
#set text(font: "Libertinus Serif", size: 8.5pt, lang: "en", hyphenate: false, costs: (widow: 0%, orphan: 0%))
#set par(leading: 0.45em, spacing: 0.7em)
#set page(
  paper: if sheet.paper == "letter" { "us-letter" } else { "a4" },
  margin: (left: 17mm, right: 11mm, top: 23mm, bottom: 12mm),
  header: title-block, header-ascent: 7pt,
  footer: text(size: 7pt, fill: grey)[#fact("Version") #h(1fr) FINGERPRINT #text(font: "DejaVu Sans Mono", fact("Fingerprint"))],
)
#set heading(numbering: none)
#show heading: set text(size: 10.5pt)
#show heading: set block(above: 10pt, below: 4pt)

// A row stays on one page with its warnings, unless it is too long to fit on any.
#let cell(line, ..named) = table.cell(breakable: length(line) > 700, ..named, spans(line))

#let ruled(found) = block(above: 5pt, below: 5pt, breakable: found.rows.len() > 5, {
  set text(size: 7.8pt)
  set par(leading: 0.34em)
  let is-snug = found.widths.all(share => share == 0)
  if found.caption != () and not is-snug { block(sticky: true, above: 7pt, below: 2pt, spans(found.caption)) }
  let body = table(
    columns: found.widths.map(share => if share == 0 { auto } else { share * 1fr }), inset: (x: if is-snug { 3.5pt } else { 2.5pt }, y: 2pt),
    stroke: (_, y) => (bottom: if y == 0 { 0.6pt } else { rule }),
    table.header(..found.headings.map(line => strong(spans(line)))),
    ..found.rows.map(row => row.map(cell)).flatten(),
  )
  if found.caption != () and is-snug {
    context block(width: calc.min(measure(body).width, 480pt), block(below: 2pt, spans(found.caption)) + body)
  } else { body }
})

// A drawing is twice as wide in its own units as it is printed in points.
#let drawing(found) = {
  let width = float(found.svg.match(regex("width=\"(\d+)\"")).captures.first()) * 0.5pt
  box(width: width, baseline: top, stack(
    spacing: 2pt,
    image(bytes(found.svg), format: "svg", width: 100%),
    align(center, text(size: 7.5pt, spans(found.caption))),
  ))
}

#let simple(found) = {
  if found.is == "TextBlock" { block(text(size: 8pt, spans(found.line))) }
  else if found.is == "TableBlock" { ruled(found) }
  else { block(above: 5pt, below: 5pt, par(leading: 6pt, found.drawings.map(drawing).join(h(3pt, weak: true)))) }
}

// Where the long term changes nothing in a section, one column stands for both terms.
#let without-repeats(section) = {
  let count = calc.quo(section.cases.len(), 2)
  let (short, long) = (section.cases.slice(0, count), section.cases.slice(count))
  let is-full(row) = row.at("results", default: ()).len() == 2 * count
  let repeats(row) = not is-full(row) or row.results.slice(0, count) == row.results.slice(count)
  if count == 0 or long != short.map(case => case + "-long-term") or not section.rows.all(repeats) { return section }
  let rows = section.rows.map(row => if is-full(row) { (..row, results: row.results.slice(0, count)) } else { row })
  (title: section.title + " (short and long term alike)", cases: short, rows: rows)
}

#let working(section) = block(above: 6pt, below: 0pt, {
  set text(size: 8pt)
  set par(leading: 0.42em)
  let count = section.cases.len()
  let small(words) = text(size: 6.5pt, fill: grey, words)
  let cells(row) = {
    let fill = if row.is_check { luma(236) }
    let results = if row.results.len() == count { row.results.map(line => cell(line, fill: fill, align: right, inset: (left: 0pt, right: 2pt, y: 2.3pt))) }
      else if row.results.len() == 1 { (cell(row.results.first(), colspan: count, fill: fill, align: center),) }
      else { () }
    (
      table.cell(fill: fill, align: right, text(size: 7pt, fill: grey, row.number)),
      table.cell(fill: fill, breakable: length(row.label) > 700, text(size: 7.5pt, par(leading: 0.32em, spans(row.label)))),
      cell(row.working, fill: fill, colspan: if results == () { count + 2 } else { 1 }),
      ..results,
      ..if results != () { (table.cell(fill: fill, text(size: 7pt, row.unit)),) },
      table.cell(fill: fill, align: right, small(row.reference)),
    )
  }
  // What stands between the lines runs on across the page.
  let rows = ()
  for row in section.rows {
    if row.is in ("WorkedLine", "Heading") { rows.push(row) }
    else if rows == () or type(rows.last()) != array { rows.push((row,)) }
    else { rows.last().push(row) }
  }
  // Small tables and drawings flow side by side.
  let inset(found) = if found.is == "Drawings" { found.drawings.map(drawing).join("\u{200b}") + "\u{200b}" }
  else if found.is == "TableBlock" and found.widths.all(share => share == 0) and found.rows.len() <= 16 {
    box(inset: (right: 8pt), baseline: top, ruled(found)) + "\u{200b}"
  } else { simple(found) }
  table(
    columns: (16pt, if count > 2 { 118pt } else if sheet.paper == "letter" { 164pt } else { 152pt }, 1fr, ..(if count == 1 { 44pt } else if count == 2 { 37pt } else { 32pt },) * count, 29pt, 15pt),
    inset: (x: 2pt, y: 2.3pt), stroke: (_, y) => (bottom: if y == 0 { 0.6pt } else { 0.3pt + luma(215) }),
    table.header(
      table.cell(colspan: 3, align: bottom, text(size: 9.5pt, weight: "bold", breakable(section.title))),
      ..section.cases.map(case => table.cell(align: right + bottom, text(size: 7pt, weight: "bold", case.replace("_", "_\u{200b}")))),
      [], [],
    ),
    ..rows.map(row => if type(row) == array {
      table.cell(colspan: count + 5, inset: (left: 18pt, right: 0pt, y: 3pt), row.map(inset).join())
    } else if row.is == "Heading" {
      table.header(level: 2, repeat: false, table.cell(colspan: count + 5, inset: (top: 5pt), strong(emph(breakable(row.text)))))
    } else { cells(row) }).flatten(),
  )
})

#let blocks(every) = for (index, found) in every.enumerate() {
  if found.is == "Heading" { heading(breakable(found.text)) }
  else if found.is == "Working" { working(without-repeats(found)) }
  else if found.is == "Beside" {
    grid(columns: (250pt, 1fr), gutter: 8pt, ..found.columns.map(column => column.map(simple).join()))
  }
  else if found.is == "TextBlock" and index > 0 and every.at(index - 1).is == "Heading" {
    block(sticky: index + 1 < every.len(), simple(found))
  }
  else { simple(found) }
}

#let summary = context {
  block(below: 7pt, text(size: 14pt, weight: "bold", breakable(sheet.title)))
  for (key, _) in fields.slice(1) {
    if fitted(key) != fact(key) { par[#strong(key): #breakable(fact(key))] }
  }
  blocks(sheet.first_page)
}
// If the summary runs over even at four fifths of its size, the rest follows it on its second page.
#layout(room => {
  let wide(share) = block(width: room.width / share, summary)
  let share = (1, 0.95, 0.9, 0.85, 0.8).find(share => measure(wide(share)).height * share <= room.height)
  if share in (1, none) { summary } else { scale(share * 100%, origin: top + left, reflow: true, wide(share)) }
})
#context if not sheet.runs_on and here().page() == 1 { colbreak(weak: true) }
#blocks(sheet.blocks)
