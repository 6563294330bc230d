"""Random plants, written in every layout that planners have, and read back."""

import csv
import json
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import skerry
from problems.plant.timing.calendars import merged
from skerry import Hours, Job, Machine, Operation

START, DAY, WEEK = datetime(2027, 1, 13, 6), 1440, 10080  # A Wednesday.
HEADERS = {  # In English, German, Spanish, Portuguese, French, Italian and Chinese.
    "job": "Order No.|Auftrag|Orden|Ordem de produção|Ordre de fabrication|Commessa|工单号",
    "product": "Material|Artikelnummer|Producto|Produto|Produit|Articolo|物料编码",
    "step": "Op. No.|Vorgang|Operación|Operação|Phase|Fase|工序",
    "machine": "Work Center|Arbeitsplatz|Máquina|Posto de trabalho|Poste|Macchina|设备",
    "own": "Machine|Maschine|Máquina|Máquina|Machine|Macchina|设备",
    "group": "Group|Gruppe|Grupo|Grupo|Groupe|Gruppo|设备组",
    "mounted": "Mounted|Rüstzustand|Montado|Família atual|Monté|Montato|初始状态",
    "duration": "Duration (min)|Dauer [min]|Duración (min)|Duração (min)|Durée (min)|Durata (min)|加工时间(分钟)",
    "each": "Time per piece (s)|Stückzeit (Sek)|Tiempo unitario (seg)|"
    "Tempo por peça (s)|Temps unitaire (s)|Tempo pezzo (s)|单件工时(秒)",
    "setup": "Setup hours|Rüstzeit (Std)|Preparación (h)|Preparação (horas)|"
    "Réglage (h)|Attrezzaggio (ore)|准备时间(小时)",
    "family": "Family|Rüstfamilie|Familia|Família|Famille|Famiglia|产品族",
    "wait": "Wait|Liegezeit|Espera|Tempo de espera|Attente|Attesa|等待时间",
    "quantity": "Order qty|Menge|Cantidad|Qtd|Qté|Quantità|数量",
    "release": "Release date|Freigabe|Liberación|Liberação|Disponibilité|Rilascio|释放时间",
    "due": "Needed on|Liefertermin|Fecha de entrega|Prazo|Échéance|Consegna|交期",
    "weight": "Weight|Gewichtung|Ponderación|Ponderação|Poids|Peso|权重",
    "after": "After|Vorgänger|Predecesores|Após|Après|Dopo|前置订单",
    "days": "Days|Tage|Días|Dias|Jours|Giorni|星期",
    "from": "From|Von|Desde|De|Du|Dal|开始",
    "to": "To|Bis|Hasta|Até|Au|Al|结束",
    "Mon-Fri": "Mon-Fri|Mo-Fr|lunes a viernes|seg-sex|lun-ven|lun-ven|周一至周五",
    "routings": "Routings|Arbeitspläne|Rutas|Roteiros|Gammes|Cicli|工艺路线",
    "orders": "Orders|Aufträge|Pedidos|Ordens|Commandes|Ordini|订单",
    "machines": "Machines|Maschinen|Máquinas|Recursos|Postes|Macchine|设备",
    "shifts": "Shifts|Schichten|Turnos|Turnos|Horaires|Turni|班次",
    "downtime": "Holidays|Stillstände|Paradas|Feriados|Arrêts|Fermi|停机",
    "changeovers": "Changeovers|Rüstmatrix|Cambios|Trocas|Changements|Attrezzaggi|换型",
}
DATE_FORMS = [("%Y-%m-%d", None), ("%d.%m.%Y", "dmy"), ("%m/%d/%Y", "mdy"), ("%d-%b-%Y", None), ("%Y年%m月%d日", None)]
GROUPS = {"Saw": ["Saw"], "Turning": ["Lathe 1", "Lathe 2"], "Milling": ["Mill A", "Mill B"]}
FAMILIES = ["steel", "brass", "alu"]


class Works:
    """A random plant twice over: as Skerry's parts, and as the rows that an ERP system would have."""

    def __init__(self, rng, typed_dates):
        self.rng, self.typed_dates = rng, typed_dates
        self.language, (self.form, self.order) = rng.integers(7), DATE_FORMS[rng.integers(len(DATE_FORMS))]
        self.sheets = {name: [] for name in ("routings", "orders", "machines", "shifts", "downtime")}
        self.routes = {f"Part {number}": self.route(f"Part {number}") for number in range(3)}
        self.jobs = []
        for number in range(rng.integers(2, 6)):
            self.jobs.append(self.job(f"W{number}"))
        self.changeovers = {old: {new: int(rng.integers(90)) for new in FAMILIES if new != old} for old in FAMILIES}
        self.machines = [self.machine(name, group) for group, names in GROUPS.items() for name in names]
        self.sheets["shifts"] += [
            {"own": None, "days": self.word("Mon-Fri"), "from": "08:00", "to": "16:30"},
            {"own": "Milling", "days": self.word("Mon-Fri"), "from": "22:00", "to": "06:00"},
            {"own": "Mill B", "days": None, "from": "00:00", "to": "24:00"},
        ]

    def word(self, key):
        return HEADERS[key].split("|")[self.language]

    def date(self, minutes, whole_day=False):
        moment = START + timedelta(minutes=minutes)
        if self.typed_dates:
            return moment.date() if whole_day else moment
        return moment.strftime(self.form if whole_day else f"{self.form} %H:%M")

    def route(self, product):
        rng, steps = self.rng, []
        for step in range(rng.integers(1, 4)):
            group = list(GROUPS)[rng.integers(3)]
            shared = {"product": product, "step": 10 * step + 10, "setup": int(rng.integers(5)) / 4}
            shared |= {"family": FAMILIES[rng.integers(3)], "wait": int(rng.choice([0, 45]))}
            cells = [[group], [", ".join(GROUPS[group])], GROUPS[group]][rng.integers(3)]
            rows = [
                shared | {"machine": cell, "duration": int(rng.integers(50)), "each": 30 * int(rng.integers(1, 9))}
                for cell in cells
            ]
            self.sheets["routings"] += rows
            steps.append({name: rows[at % len(rows)] for at, name in enumerate(GROUPS[group])})
        return steps

    def job(self, name):
        rng = self.rng
        product, quantity = list(self.routes)[rng.integers(3)], int(rng.integers(1, 30))
        release, days, weight = 7 + 60 * int(rng.integers(50)), int(rng.integers(-2, 20)), int(rng.integers(1, 4))
        after = [job.name for job in self.jobs if rng.random() < 0.3]
        row = {"job": name, "product": product, "quantity": quantity, "release": self.date(release)}
        self.sheets["orders"].append(
            row | {"due": self.date(days * DAY, True), "weight": weight, "after": "; ".join(after)}
        )
        steps = []
        for rows in self.routes[product]:
            on = {machine: row["duration"] + row["each"] * quantity / 60 for machine, row in rows.items()}
            first = next(iter(rows.values()))
            steps.append(Operation(on, family=first["family"], setup=60 * first["setup"], wait=first["wait"]))
        return Job(name, steps, release=release, due=(days + 1) * DAY - 360, weight=weight, after=after)

    def machine(self, name, group):
        self.sheets["machines"].append({"own": name, "group": group, "mounted": "steel" if name == "Saw" else None})
        stop = 7 + 60 * int(self.rng.integers(100))
        self.sheets["downtime"].append({"own": name, "from": self.date(stop), "to": self.date(stop + 300)})
        opens, length = (1320, 480) if group == "Milling" else (480, 510)
        starts = [((day - 2) * DAY + opens - 360) % WEEK for day in range(5)]
        hours = Hours(WEEK, [(0, WEEK)] if name == "Mill B" else [(start, start + length) for start in starts])
        mounted = "steel" if name == "Saw" else None
        return Machine(name, hours=hours, closed=[(stop, stop + 300)], mounted=mounted, changeovers=self.changeovers)

    def tables(self, flat, square):
        sheets = dict(self.sheets)
        if flat:
            orders, routings = sheets.pop("orders"), sheets["routings"]
            sheets["routings"] = [
                order | row for order in orders for row in routings if row["product"] == order["product"]
            ]
        pairs = [
            {"from": old, "to": new, "duration": minutes}
            for old, row in self.changeovers.items()
            for new, minutes in row.items()
        ]
        tables = {
            self.word(name): [{self.word(key): cell for key, cell in row.items()} for row in rows]
            for name, rows in (sheets | {"changeovers": pairs}).items()
        }
        if square:
            tables[self.word("changeovers")] = [
                {"/": old} | {new: self.changeovers[old].get(new) for new in FAMILIES} for old in FAMILIES
            ]
        return tables


def written(rng, layout, tables):
    if layout == "frames":
        return {name: pd.DataFrame(rows) for name, rows in tables.items()}
    if layout == "json":
        Path("plant.json").write_text(json.dumps(tables))
        return "plant.json"
    if layout == "folder":
        folder, delimiter = Path(f"export{rng.integers(10**9)}"), rng.choice(list(",;\t"))
        folder.mkdir()
        for name, rows in tables.items():
            with (folder / f"{name}.csv").open("w", encoding="utf-8-sig", newline="") as file:
                cells = [
                    [str(c).replace(".", ",") if isinstance(c, float) and delimiter == ";" else c for c in row.values()]
                    for row in rows
                ]
                csv.writer(file, delimiter=delimiter).writerows([["Week 2"], list(rows[0]), *cells][rng.integers(2) :])
        return folder
    with pd.ExcelWriter(f"plant.{layout}") as book:
        for name in rng.permutation(list(tables)):
            pd.DataFrame(tables[name]).to_excel(book, sheet_name=name, index=False, startrow=1, startcol=1)
    return f"plant.{layout}"


def essence(machine, families):
    changeovers = {(old, new): minutes for old, row in machine.changeovers.items() for new, minutes in row.items()}
    used = {pair: minutes for pair, minutes in changeovers.items() if set(pair) <= families}
    return machine.name, machine.hours.every, merged(machine.hours.open), machine.closed, machine.mounted, used


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("layout", ["folder", "xlsx", "ods", "frames", "json"])
def test_random_plants_come_back_from_every_layout(layout):
    rng = np.random.default_rng(1)
    for _ in range(40 if layout == "folder" else 8):
        works = Works(rng, typed_dates=layout in ("xlsx", "ods", "frames"))
        source = written(rng, layout, works.tables(flat=rng.integers(2), square=rng.integers(2)))
        plant = skerry.read(source, start=START, dates=works.order)
        families = {operation.family for job in works.jobs for operation in job.operations}
        assert list(plant.jobs) == works.jobs
        assert [essence(m, families) for m in plant.machines] == [essence(m, families) for m in works.machines]
        assert (plant.start, plant.time_unit) == (START, "minutes")
