"""Names are the same whichever code page or Unicode normal form a program saved them in."""

import csv
import io
import json
import random
from functools import partial
from unicodedata import normalize

import networkx as nx
import pandas as pd
import pytest

from awkward import inputs_and_links, numbers
from harness import assert_estimates, pushsum, pushsum_json

RING = {"kind": "ring"}
CZECH = "Plzeň Třebíč Děčín Kroměříž Příbram Šumperk Žďár Ústí Přerov Břeclav"
POLISH = "Łódź Kraków Gdańsk Wrocław Białystok Częstochowa Świnoujście Elbląg Poznań"
RUSSIAN = "Москва Новгород Самара Казань Воронеж Север Теплица"
JAPANESE = "東京 大阪 札幌 センサー おきなわ 表示室 温室"
IDS = ["café", "서울", "Ångström"]
NFC, NFD = partial(normalize, "NFC"), partial(normalize, "NFD")
both_ways = pytest.mark.parametrize("own, other", [(NFC, NFD), (NFD, NFC)], ids=["nfc", "nfd"])


@pytest.mark.parametrize("encoding, words", [
    ("cp1252", "Zürich Málaga Tromsø Genève Besançon Åre São"), ("cp1252", "Tromsø Bodø"),
    ("cp1252", "Genève Liège"), ("cp1252", "Þórshöfn Ísafjörður"), ("cp1252", "Tromsø Orléans"),
    ("cp1250", CZECH), ("iso8859_2", CZECH), ("cp852", CZECH), ("cp1250", POLISH),
    ("iso8859_2", POLISH), ("cp1250", "Győr Pécs Gödöllő Hódmezővásárhely Fűzfő Nagykőrös"),
    ("cp1254", "İstanbul Eskişehir Muğla Çanakkale Gümüşhane Diyarbakır Çorum Kütahya"),
    ("cp1251", RUSSIAN), ("koi8_r", RUSSIAN), ("cp866", RUSSIAN),
    ("cp1253", "Αθήνα Πάτρα Λάρισα Ηράκλειο"), ("cp932", JAPANESE), ("euc_jp", JAPANESE),
    ("gbk", "北京 上海 广州 深圳 成都 南京 温度"), ("cp949", "서울 부산 대구 인천 광주 대전"),
], ids=lambda value: value if value.isascii() else "")
def test_a_table_in_a_code_page_reads_back(encoding, words, cluster_file, tmp_path):
    chance = random.Random(1)
    inputs = {name: numbers(chance, 2) for name in words.split()}
    pd.DataFrame.from_dict(inputs, orient="index").to_csv(tmp_path / "table", encoding=encoding)
    assert inputs_and_links(cluster_file(inputs="table", topology=RING))[0] == inputs


@both_ways
@pytest.mark.parametrize("write", [nx.write_edgelist, nx.write_graphml, nx.write_gml])
def test_ids_match_across_files_and_keep_their_spelling(own, other, write, cluster_file, tmp_path):
    write(nx.cycle_graph(list(map(other, IDS)), nx.DiGraph), tmp_path / "graph")
    pd.Series([1.5, 2.5, 3.5], list(map(other, IDS))).to_csv(tmp_path / "table")
    a, b, c = map(own, IDS)
    path = cluster_file(agents=[a, b, c], inputs="table", topology={"file": "graph"},
                        faults={"links": {other(f"{a} -> {b}"): {"loss": 0.1}}})
    assert inputs_and_links(path) == ({a: [1.5], b: [2.5], c: [3.5]}, {(a, b), (b, c), (c, a)})


@both_ways
def test_links_do_not_invent_an_agent_for_each_spelling(own, other, cluster_file):
    path = cluster_file(inputs="index", topology={"links": [own("é <-> a"), other("é <-> b")]})
    assert list(inputs_and_links(path)[0]) == [own("é"), "a", "b"]


def test_agents_that_are_listed_in_both_spellings_stay_apart(cluster_file):
    path = cluster_file(agents=[{"id": NFC("é"), "input": 1}, {"id": NFD("é"), "input": 2}],
                        topology={"links": [f"{NFC('é')} <-> {NFD('é')}"]})
    assert inputs_and_links(path)[0] == {NFC("é"): [1], NFD("é"): [2]}


@both_ways
def test_fields_match_in_tables_files_and_commands(own, other, cluster_file, up, tmp_path):
    (tmp_path / "table").write_text(other("id,Température\na,1\n"))
    (tmp_path / "b.json").write_text(json.dumps({other("température"): 2}) + "\n")
    cluster = up(cluster_file(
        agents=["a", {"id": "b", "input-file": "b.json"},
                {"id": "c", "input": {other("température"): 4}}, "d"],
        inputs="table", topology=RING, task={"kind": "summary", "fields": [own("température")]}))
    cluster.run("set", "d", other("température=8"))
    assert cluster.json("answer", "--fresh")["fields"][own("température")]["sum"] == 15


@both_ways
def test_commands_and_daemons_take_either_spelling(own, other, cluster_file, up, tmp_path):
    path = cluster_file(agents=[{"id": own("café"), "input": 1}, {"id": "b", "input": 3}],
                        topology=RING, faults={"loss": 0.1})
    tls, typed = ["--tls", tmp_path / "certs"], other("café")
    pushsum("certs", path, "-o", tmp_path / "certs")
    cluster = up(path, *tls, "--state-dir", tmp_path / "state")
    cluster.run("set", typed, 5)
    assert_estimates(cluster.wait(), 4)
    address = cluster.agents[own("café")]["address"]
    pushsum("set", typed, 7, "--address", address, *tls)
    pushsum("health", address, "--agent", typed, *tls)
    cluster.run("fault", "partition", typed)
    cluster.run("fault", "heal")
    links = cluster.json("fault", "set", f"{typed} -> b", "loss=0.2")["links"]
    assert [link["from"] for link in links if link["faults"]["loss"] == 0.2] == [own("café")]

    cluster.kill(own("café"))
    command = cluster.commands[own("café")]
    command[command.index("--id") + 1] = typed
    cluster.restart(own("café"))
    assert_estimates(cluster.wait(), 5)


@both_ways
def test_columns_levels_and_classes_match_in_a_fit_and_in_predict(own, other, cluster_file,
                                                                  tmp_path):
    chance = random.Random(1)
    frame = pd.DataFrame({"Été": [chance.random() for _ in range(24)],
                          "côté": ["forêt", "pré"] * 12, "espèce": ["mésange", "héron"] * 12})
    (tmp_path / "a").write_text(own(frame[:12].to_csv(index=False)))
    (tmp_path / "b").write_text(other(frame.iloc[12:, ::-1].to_csv(index=False)))
    result = pushsum_json("sim", "--output", tmp_path / "model.json", cluster_file(
        agents=[{"id": name, "data": name} for name in "ab"], topology=RING,
        task={"kind": "minimize", "cost": {"loss": "logistic", "l2": 0.01},
              "classes": [other("héron"), other("mésange")],
              "data": {"label": other("espèce"), "categorical": [other("CÔTÉ")]}}))
    assert list(map(NFC, result["names"])) == ["Été", "côté=forêt", "côté=pré"]
    done = pushsum("predict", tmp_path / "model.json", tmp_path / "b")
    assert [row["prediction"] for row in csv.DictReader(io.StringIO(done.stdout))] == list(
        frame["espèce"][12:])
