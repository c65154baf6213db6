"""SAM's word for a sequencing platform, from an archive's word, a maker or a model."""

import re

USUAL_PLATFORM = "ILLUMINA"  # Picard and GATK refuse a read group without one
# Sought in capitals and digits alone.
PLATFORMS = {
    "ILLUMINA": r"ILLUMINA|SOLEXA|^(HI|MI|MINI|NEXT|NOVA|I)SEQ|^HISCAN|^GENOMEANALY",
    "DNBSEQ": r"DNBSEQ|^BGI|^MGI|^COMPLETEGENOMICS",
    "IONTORRENT": r"^ION|TORRENT|^PGM|^PROTON",
    "LS454": r"^(LS|ROCHE)?454",
    "SOLID": r"SOLID",
    "ONT": r"^ONT$|NANOPORE|^(MIN|GRID|PROMETH)ION",
    "PACBIO": r"^PACBIO|^PACIFICBIO|^SEQUEL|^REVIO|^ONSO",
    "ELEMENT": r"^ELEMENT|AVITI",
    "ULTIMA": r"^ULTIMA|^UG100",
    "SINGULAR": r"^SINGULAR",
    "HELICOS": r"^HELICOS|HELISCOPE",
    "CAPILLARY": r"^CAPILLARY|^SANGER",
}


def platform_fields(given: str) -> dict[str, str]:
    """Other words are kept as the model. SAM wants no PL for a platform that it does not list."""
    letters = re.sub("[^A-Z0-9]", "", given.upper())
    word = next((word for word, pattern in PLATFORMS.items() if re.search(pattern, letters)), None)
    return ({"PL": word} if word else {}) | ({"PM": given} if letters != word else {})
