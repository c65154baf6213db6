"""`mem`, and the flags of `map` that it stands for."""

import logging
import random

import click
import pysam
import pytest

import aligner
from aligner import MapOptions, Mapper, Scoring
from aligner.cli.main import cli
from index import Index
from seeddesign import SureseedError
from tests.aligner.mapping.genomes import bases
from tests.naive.alignment import reverse_complement

NO_READS = aligner.MapSummary(0, 0, 0, 0, 0, 0, 0, 0, {}, 0, None, [])


@pytest.fixture
def call(monkeypatch):
    """What a command line hands to `map_files`: the reference, reads, output, options and workers."""
    calls, log = [], logging.getLogger("sureseed")
    monkeypatch.setattr(aligner, "map_files", lambda *given, **_: calls.append(given) or NO_READS)

    def run(line):
        cli.main(line.split(), standalone_mode=False)
        return calls.pop()

    level = log.level
    yield run
    log.setLevel(level)


@pytest.mark.parametrize(
    ("flags", "fields"),
    [
        ("-K 100000000", {}),
        ("-K 100M", {}),
        ("-U 10000 -L 10000,9000", {"scoring": Scoring(clip=1000, unpaired=1000), "three_prime_clip": 1000}),
        ("-U 0", {"scoring": Scoring(unpaired=0)}),
        ("-I 300,0", {"insert_size": (300, 0.1)}),
        ("-A2", {"scoring": Scoring(2, 8, 12, 2, 10, 34)}),
        ("-A 2 -B 3 -O 5 -L0 -T 70", {"scoring": Scoring(2, 3, 5, 2, 0, 34), "min_score": 70}),
        ("-O 6,8 -E 1,2 -L 5,0", {"insertion_open": 8, "insertion_extend": 2, "three_prime_clip": 0}),
        ("-x intractg -A2 -E3", {"scoring": Scoring(2, 9, 16, 3, 5, 17), "min_score": 38}),
        ("-T 30", {}),
        ("-T 0", {"min_score": 19}),
        ("-5", {"five_prime_primary": True, "own_part_mapq": True}),
        ("-qSj", {"own_part_mapq": True, "rescue": False, "alt_contigs": ()}),
        ("-h 9,50", {"alternatives": 9, "alt_alternatives": 50}),
        ("-h 9", {"alternatives": 9, "alt_alternatives": 9}),
        ("-a", {"secondary": 5000, "alternatives": 0, "rival_share": 0.5}),
        ("-z 0.95 -D 0.3", {"rival_share": 0.95}),
        ("-I 400", {"insert_size": (400, 40)}),
        ("-I 400,25.5,900,50", {"insert_size": (400, 25.5), "max_insert": 900, "min_insert": 50}),
    ],
)
def test_flags_have_bwa_s_meanings(call, flags, fields):
    assert call(f"mem {flags} ref 1 2")[3] == MapOptions(alternatives=5, local_min_score=True)._replace(
        **fields
    )


def test_clustered_flags_reach_the_reads_the_output_and_the_threads(call):
    _, reads, output, options, workers = call("mem -5SPMYCpt3 -H @CO -H file -R group -o out ref 1 2")
    assert options == MapOptions.from_preset("hic", alternatives=5, min_score=30, local_min_score=True)
    assert (reads.mates, reads.smart_pairing, workers.threads) == (None, True, 3)
    assert (output.path, output.read_group, output.header) == ("out", "group", ("@CO", "file"))
    assert output.soft_clips and output.split_as_secondary and output.copy_comment
    assert call("mem ref 1")[4].threads == 1


def test_one_line_names_the_flags_of_bwa_s_search(call, caplog):
    caplog.set_level(logging.INFO, "sureseed")
    call("mem -k 25 -r 1.5 -c250 -K 1000 ref 1")
    assert caplog.messages[0].endswith("passed over: -k -c -r")
    caplog.clear()
    call("mem -v 1 -k 25 ref 1")
    assert caplog.messages == []


@pytest.mark.parametrize(
    "flags",
    [
        "-B 0",
        "-E 0",
        "-E 1,0",
        "-E 1,1,1",
        "-O 6,9999",
        "-L -1",
        "-T 99999",
        "-h -1",
        "-I nan",
        "-I 0",
        "-I 300,9,5,8",
        "-A 0",
        "-x ont2d",
        "-u",
        "-z 2",
        "-z nan",
    ],
)
def test_what_cannot_be_honoured_is_refused_by_its_flag(call, flags):
    with pytest.raises(click.UsageError) as refusal:
        call(f"mem {flags} ref 1")
    assert flags[:2] in refusal.value.format_message()


@pytest.mark.parametrize("flags", ["--insert-size 400", "-j --alt-contigs a"])
def test_slips_in_the_flags_of_map(call, flags):
    with pytest.raises(click.UsageError):
        call(f"map {flags} ref 1")


def test_a_prefix_leads_to_the_fasta_beside_it(call, tmp_path):
    (tmp_path / "hs.bwt").touch()
    with pytest.raises(SureseedError, match="put its FASTA file beside it"):
        call(f"mem {tmp_path}/hs 1")
    (tmp_path / "hs.fna.gz").touch()
    for prefix in "hs", "hs.fna.gz", "hs.fna.gz.64":
        assert call(f"mem {tmp_path}/{prefix} 1")[0] == f"{tmp_path}/hs.fna.gz"


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ("", MapOptions()),
        ("--circular a,b --circular c -j", MapOptions(circular=("a", "b", "c"), alt_contigs=())),
        ("--circular= --alt-contigs HLA-A*01:01", MapOptions(circular=(), alt_contigs=("HLA-A*01:01",))),
        ("--alternatives 3 --insert-size 300,20", MapOptions(alternatives=3, insert_size=(300, 20))),
        ("--no-pairing --no-rescue --five-prime-primary --own-part-mapq", MapOptions.from_preset("hic")),
        ("--alt-alternatives 9", MapOptions(alt_alternatives=9, alt_alternatives_alone=True)),
        ("--preset hic --rescue", MapOptions.from_preset("hic", rescue=True)),
        ("--preset ancient", MapOptions.from_preset("ancient")),
    ],
)
def test_the_flags_of_map(call, flags, options):
    assert call(f"map {flags} ref 1")[3] == options


def test_a_default_that_is_typed_overrides_a_preset(call):
    scoring = MapOptions.from_preset("ancient").scoring
    assert call("map --preset ancient -B 4 ref 1")[3].scoring == scoring._replace(mismatch=4) != scoring


def test_a_whole_run_has_xa_and_follows_the_alt_file(sureseed, tmp_path):
    chance = random.Random(3)
    main, repeat = bases(chance, 2000), bases(chance, 150)
    (tmp_path / "hs.fa").write_text(f">main\n{main}{repeat}N{repeat}\n>other\n{main[:600]}\n")
    (tmp_path / "hs.alt").write_text("@SQ\tSN:main\tLN:2301\nother\t0\tmain\t1\t60\t600M\nabsent\t4\n")
    (tmp_path / "reads.fa").write_text(f">one\n{reverse_complement(main[100:250])}\n>two\n{repeat}\n")
    sureseed("mem", "-o", tmp_path / "out.sam", tmp_path / "hs", tmp_path / "reads.fa")
    with pysam.AlignmentFile(tmp_path / "out.sam") as file:
        assert [contig.get("AH") for contig in file.header["SQ"]] == [None, "*"]
        one, two = file
    assert (one.reference_name, one.mapq, two.mapq) == ("main", 60, 0)
    assert one.get_tag("XA") == "other,-101,150M,0;"
    assert two.get_tag("XA") in ("main,+2001,150M,0;", "main,+2152,150M,0;")


def rivals_of(read, contigs, options):
    best, *others = Mapper(Index.from_sequences(contigs), **options._asdict()).map_to_pysam([read])
    in_xa = [each.split(",")[0] for each in dict(best.get_tags()).get("XA", "").split(";") if each]
    return in_xa + [each.reference_name for each in others]


def test_long_reads_are_named_before_any_is_mapped(sureseed, samples, tmp_path):
    (tmp_path / "reads.fa").write_text(f">short\n{'ACGT' * 20}\n>long\n{'ACGT' * 4001}\n")
    first, last = sureseed("mem", "-v", 2, samples / "viruses.fa", tmp_path / "reads.fa").stderr.splitlines()
    assert "1 of the first 2 reads are over 16,000 bases" in first and "minimap2" in first
    assert "50.00% of the reads were too long" in last


@pytest.mark.parametrize(
    ("flags", "listed"),
    [
        ("", ["near"]),
        ("-z 0.95", []),
        ("-z 0.7", ["near", "far"]),
        ("-a", ["near", "far"]),
        ("-a -D 0.8", ["near"]),
        ("-h 0,200", []),
    ],
)
def test_z_and_d_say_which_rivals_are_listed(call, flags, listed):
    read = bases(random.Random(4), 150)

    def changed(count):
        return "".join(
            reverse_complement(base) if at in range(60, 60 + 7 * count, 7) else base
            for at, base in enumerate(read)
        )

    contigs = {"best": read, "near": changed(3), "far": changed(8)}  # they score 150, 135 and 110
    assert rivals_of(read, contigs, call(f"mem {flags} ref 1")[3]) == listed


def test_h_may_list_only_where_a_rival_is_on_an_alt_contig(call):
    read, options = bases(random.Random(4), 150), call("mem -h 0,200 ref 1")[3]
    assert rivals_of(read, {"best": read, "copy": read}, options._replace(alt_contigs=("copy",))) == ["copy"]
