(async function () {
  const data = JSON.parse(document.getElementById("data").textContent);
  const menu = document.getElementById("choice");
  const caption = document.getElementById("chosen");
  const options = { actions: false, renderer: "svg", logLevel: 1 };
  const choices = new Map(data.choices.map((choice) => [choice.key, choice]));
  for (const choice of data.choices) menu.add(new Option(choice.name, choice.key));

  // From columns of numbers to rows with names, as `as_rows` does in tracks.py.
  function rowsOf(columns) {
    const fields = Object.keys(columns);
    const named = (field, value) => (field in data.names ? (data.names[field][value] ?? "") : value);
    return columns[fields[0]].map((_, row) =>
      Object.fromEntries(fields.map((field) => [field, named(field, columns[field][row])])),
    );
  }

  const fronts = (await vegaEmbed("#fronts", data.fronts, options)).view;
  const schedule = (await vegaEmbed("#schedule", data.schedule, options)).view;

  async function show(key) {
    const choice = choices.get(key);
    for (const table of ["bars", "paths", "moves"]) {
      schedule.data(table, choice ? rowsOf(choice.tracks[table]) : []);
    }
    await Promise.all([fronts.signal("chosen", key).runAsync(), schedule.resize().runAsync()]);
    menu.value = key;
    caption.textContent = choice ? choice.summary : "This point is unverified: it has no schedule.";
    document.body.dataset.shown = key;
  }

  fronts.addEventListener("click", (_, item) => item?.datum?.key && show(item.datum.key));
  menu.addEventListener("change", () => show(menu.value));
  await show(data.first);
})();
