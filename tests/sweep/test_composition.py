"""The sweeper's points against those of Hydra's own sweeper, which composes a whole config for each."""

import random

import pytest
from hydra import initialize_config_dir
from hydra._internal.config_loader_impl import ConfigLoaderImpl
from hydra._internal.core_plugins.basic_sweeper import BasicSweeper
from hydra._internal.utils import create_config_search_path
from hydra.core.config_store import ConfigStore
from hydra.core.hydra_config import HydraConfig
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.types import RunMode
from omegaconf import OmegaConf

from qbat_exp import InputError, Point
from qbat_exp.experiment.studies import CONF, study_points
from qbat_exp.sweep.arguments import for_hydra
from qbat_exp.sweep.request import requested
from qbat_exp.sweep.schema import SETTING_KEYS, Config, Settings
from qbat_exp.sweep.values import FACTOR_AT

GLOBAL = "# @package _global_\n"
FILES = {
    "experiment/linked": GLOBAL + "predicate: ${m}\nseed: 1${predicate}",
    "experiment/chained": GLOBAL + "defaults: [linked, {override /topology: small}, _self_]\nopt_level: 1",
    "experiment/late": GLOBAL + "topology: {distance: 9, root: '${..m}'}",
    "experiment/pinned": GLOBAL + "topology: {name: ring}",
    "experiment/params": GLOBAL + "hydra: {sweeper: {params: {m: 'range(4,6)', topology: 'line,small'}}}",
    "tuned": "defaults: [config, {optional tuning: '${topology}'}, _self_]",
    "experiment/aware": GLOBAL
    + "layout: {name: '${oc.env:LAYOUT}'}\ntopology: {name: '${hydra:runtime.choices.topology}'}",
    "experiment/brief": GLOBAL + "m: 4\nverify: {max_seconds: 5}",
    "experiment/brief_too": GLOBAL + "m: 5\nverify: {max_seconds: '${oc.env:FIVE}'}",
    "experiment/patient": GLOBAL + "m: 6\nverify: {max_seconds: 500}",
    "experiment/gridded": GLOBAL
    + "grids: [{m: 'range(4,9,2)', predicate: '${m}'}, {m: [3, 'choice(5)'], layout: 'glob(s*)'}]",
    "experiment/spread": GLOBAL + "predicate: ${seed}\nseed: ${m}\nm: ${oc.env:SIZES}",
    "experiment/circular": GLOBAL + "m: ${seed}\nseed: ${m}",
    "experiment/miscalled": GLOBAL + "grids: [{m: 'rnge(4,9)'}]",
    "tuning/line": GLOBAL + "opt_level: 2",
    "topology/small": "defaults: [heavy_hex, _self_]\ndistance: 5",
    "topology/from_env": "name: heavy_hex\ndistance: ${oc.env:FIVE}\nroot: ${oc.env:NOT_SET,3}",
    "topology/ibm/tiny": "name: heavy_hex\ndistance: 3",
    "topology/whole": GLOBAL + "topology: {name: grid}\nwidth: natural",
    "topology/misspelt": "name: line\ndistnce: 3",
    "topology/unset": "name: ${oc.env:NOT_SET}",
    "verify/brief": "name: auto\nmax_seconds: 5",
    "size/small": GLOBAL + "m: 4",
    "size/large": GLOBAL + "m: 12\ndirection: R",
}


@pytest.fixture
def loader(tmp_path, monkeypatch):
    for name, text in FILES.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / f"{name}.yaml").write_text(text)
    for name, value in {"FIVE": "5", "SIZES": "4..6", "LAYOUT": "structured"}.items():
        monkeypatch.setenv(name, value)
    ConfigStore.instance().store("schema", Config)
    search_path = create_config_search_path(str(CONF))
    search_path.prepend("command-line", f"file://{tmp_path}", anchor=search_path.get_path()[-1])
    with initialize_config_dir(str(CONF), version_base="1.3"):
        yield ConfigLoaderImpl(search_path)


def ours(loader, line, name="config"):
    arguments = [word for word in for_hydra(["--config-dir=mine", *line.split()]) if not word.startswith("-")]
    config = loader.load_configuration(name, arguments, RunMode.MULTIRUN)
    return requested(loader, config, OmegaConf.to_container(config.hydra.overrides.task))


def hydras(loader, line, name="config"):
    master = loader.load_configuration(name, line.split(), RunMode.MULTIRUN)
    params = [f"{key}={value}" for key, value in (master.hydra.sweeper.params or {}).items()]
    overrides = OverridesParser.create(loader).parse_overrides(params + line.split())
    points, settings = set(), set()
    for job in BasicSweeper.split_arguments(overrides, None)[0]:
        config = loader.load_sweep_config(master, job)
        HydraConfig.instance().set_config(config)
        points.add(Point.from_factors({key: OmegaConf.select(config, path) for path, key in FACTOR_AT.items()}))
        settings.add(Settings(**{name: OmegaConf.select(config, key) for key, name in SETTING_KEYS.items()}))
    HydraConfig.instance().cfg = None
    return points, settings


@pytest.mark.parametrize(
    "line",
    [
        "experiment=linked m=12,16,20",
        "experiment=chained,linked m=5,6",
        "experiment=late topology=small,ibm/tiny m=4,5",
        "experiment=pinned topology.name=line,grid",
        "experiment=params m=7",
        "experiment=aware topology=line,ring",
        "experiment=brief,brief_too",
        "experiment=brief,patient verify.max_seconds=7",
        "topology=line,small,from_env,whole,ring",
        "topology=small topology.name=heavy_hex,line",
        "+size=small,large predicate=${m}",
        "seed=${m},3 m=4,5 timeout=${oc.env:NOT_SET,9}",
        "layout=glob(*) verify=brief",
    ],
)
def test_the_points_and_settings_are_hydras(loader, line):
    request = ours(loader, line)
    assert (set(request.experiment_of), {request.settings}) == hydras(loader, line)


def test_one_choice_may_bring_in_another(loader):
    points = set(ours(loader, "topology=ring,line,grid", "tuned").experiment_of)
    assert points == hydras(loader, "topology=ring,line,grid", "tuned")[0]
    assert Point(topology="line", opt_level=2) in points


@pytest.mark.parametrize("seed", range(2))
def test_random_sweeps_give_hydras_points(loader, seed):
    rng = random.Random(seed)
    pools = {
        "experiment": ["linked", "chained", "late"],
        "topology": ["line", "heavy_hex", "small", "from_env", "whole", "ibm/tiny"],
        "+size": ["small", "large"],
        "synthesis": ["clean", "dirty", "hoisted"],
        "m": ["5", "7"],
    }
    swept = rng.sample(sorted(pools), 2)
    line = " ".join(f"{key}={','.join(rng.sample(pool, 1 + (key in swept)))}" for key, pool in pools.items())
    assert set(ours(loader, line).experiment_of) == hydras(loader, line)[0]


def test_a_study_has_the_points_that_the_analysis_expects(loader):
    assert list(ours(loader, "experiment=quick").experiment_of) == study_points("quick")


def test_functions_and_interpolations_in_grids(loader):
    expected = {Point(m=m, predicate=m) for m in (4, 6, 8)}
    expected |= {Point(m=m, layout=layout) for m in (3, 5) for layout in ("sabre", "structured")}
    assert set(ours(loader, "experiment=gridded").experiment_of) == expected


def test_an_interpolation_follows_each_value_of_a_range(loader):
    assert list(ours(loader, "experiment=spread").experiment_of) == [Point(m=m, seed=m, predicate=m) for m in (4, 5, 6)]
    assert [point.predicate for point in ours(loader, "experiment=linked m=4..6").experiment_of] == [4, 5, 6]


def test_each_point_goes_to_its_own_experiment(loader):
    assert ours(loader, "experiment=brief,brief_too").experiment_of == {Point(m=4): "brief", Point(m=5): "brief_too"}
    assert ours(loader, "experiment=none,late m=4 topology=line,heavy_hex").experiment_of == {
        Point(m=4, topology="line"): "adhoc",
        Point(m=4, topology="heavy_hex"): "adhoc",
        Point(m=4, topology="heavy_hex", distance=9, root=4): "late",
    }
    assert ours(loader, "experiment=none").experiment_of == {Point(): "adhoc"}


@pytest.mark.parametrize(
    ("line", "told"),
    [
        ("experiment=brief,patient", "verify.max_seconds .* 5.0 in brief and 500.0 in patient"),
        ("verify=brief,auto", "verify.max_seconds .* 5.0 and 120.0"),
        ("timeout=${m} m=4,5", "timeout has one value"),
        ("experiment=pinned topology=line", "would have no effect.*topology.name=line"),
        ("experiment=circular", "cannot be resolved: Recursive"),
        ("experiment=miscalled", "Unknown function 'rnge'"),
        ("topology=line,misspelt", "topology.distnce is not a factor"),
        ("topology=line,unset", "NOT_SET"),
        ("topology=line,smal", "topology=smal is not valid"),
        ("topology=glob(z*)", "no file matches"),
        ("direction=glob(*)", "no config group. Give direction=L,R"),
        ("predicate=${n}", "'n' not found"),
        ("topolgy=line,ring", "Did you mean topology"),
    ],
)
def test_a_refusal_names_the_cause(loader, line, told):
    with pytest.raises(InputError, match=told):
        ours(loader, line)


@pytest.mark.parametrize(
    ("line", "devices"),
    [
        ("topology=backend", ["fez"]),
        ("topology.name=ibm_torino", ["torino"]),
        ("topology=line,backend topology.name=Fez,torino", ["line", "fez", "torino"]),
        ("experiment=devices m=4 circuit=inc_native topology=ring", ["ring"]),
    ],
)
def test_the_name_of_a_topology_may_be_that_of_a_recorded_device(loader, line, devices):
    assert [point.topology_name or point.topology for point in ours(loader, line).experiment_of] == devices


def test_a_device_that_no_point_would_use_is_refused(loader):
    with pytest.raises(InputError, match="only under topology=backend"):
        ours(loader, "topology=line topology.name=fez")
