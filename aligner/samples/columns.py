"""What a sheet's columns mean, under the names that pipelines, archives and sequencers give them."""

import re

COLUMNS = {
    "sample": ("sample", "sample_id", "sample_name", "sampleid", "rgsm", "name", "id"),
    "replicate": ("replicate", "rep", "biological_replicate", "bio_rep", "biorep"),
    "lane": ("lane", "unit", "unit_name", "run", "run_accession"),
    "reads": ("reads", "fastq_1", "fastq1", "fq1", "r1", "read1", "read_1", "reads_1", "fastq", "read1file"),
    "mates": ("mates", "fastq_2", "fastq2", "fq2", "r2", "read2", "read_2", "reads_2", "read2file"),
    "bam": ("bam", "ubam"),
    "cram": ("cram",),
    "library": ("library", "library_id", "rglb"),
    "platform": ("platform", "instrument_platform", "rgpl"),
    "group": ("rgid",),
}
READS_ROLES = ("reads", "bam", "cram")  # the first that a row fills holds its reads
NO_VALUE = ("", "NA", "N/A")  # the last two are how R and people write an empty cell

# Of the columns without a role: those that say what a sample is, and those that describe a row's files.
OF_THE_SAMPLE = re.compile(
    r"(patient|subject|individual|donor)(_id)?|status|sex|condition|treatment|genotype|tissue|time_?point"
    r"|antibody|organism"
)
OF_AN_ARCHIVE = re.compile(r".+_(ftp|aspera|galaxy|url|alias|title)|library_name")
OF_THE_FILES = re.compile(
    r"flow_?cell.*|barcode.*|index\d?|.*md5.*|[bc]r?ai|.+_(bytes|count)|(run|experiment)_.+"
    r"|.+_(ftp|aspera|galaxy|url)"
)
