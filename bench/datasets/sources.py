"""Each set's place in the folder, its authors, its address, its converter and its size."""

from collections.abc import Callable
from pathlib import PurePath
from typing import NamedTuple

from . import images, signals, tables
from .job import Job


class Source(NamedTuple):
    path: str
    credit: str
    address: str
    convert: Callable[[Job], None]
    # A table's rows and columns, the training and test images, or the files.
    size: tuple[int, ...] = ()

    @property
    def name(self) -> str:
        return PurePath(self.path).stem.removesuffix("_TRAIN")


GITHUB, RAW = "https://github.com", "https://raw.githubusercontent.com"
HUB = "https://huggingface.co/datasets"
KAGGLE = "https://www.kaggle.com/api/v1/datasets/download"
UCI = "https://archive.ics.uci.edu/static/public"

# fmt: off
OWN_ADDRESSES = [
    Source("mnist", "LeCun, Cortes and Burges",
           "https://ossci-datasets.s3.amazonaws.com/mnist", images.mnist),
    Source("cifar10", "Krizhevsky, Nair and Hinton",
           "https://www.cs.toronto.edu/~kriz/cifar-10-binary.tar.gz", images.cifar10,
           (50000, 10000)),
    Source("eurosat", "Helber and others; TorchGeo's copy",
           f"{HUB}/torchgeo/eurosat/resolve/c877bcd43f099cd0196738f714544e355477f3fd/EuroSAT.zip",
           images.sample, (5400, 2700)),
    Source("photos/beans", "iBean, Makerere AI Lab",
           f"{HUB}/AI-Lab-Makerere/beans/resolve/main/data/train.zip", images.photos, (666, 334)),
    Source("photos/trashnet", "Thung and Yang",
           f"{HUB}/garythung/trashnet/resolve/main/dataset-resized.zip", images.photos, (666, 334)),
    Source("photos/steel", "NEU surface defects, Song and Yan; a copy on Kaggle",
           f"{KAGGLE}/kaustubhdikshit/neu-surface-defect-database", images.grey_photos, (666, 334)),
    Source("photos/food", "Food-101, Bossard and others; Bourke's sample",
           f"{GITHUB}/mrdbourke/pytorch-deep-learning/raw/main/data/pizza_steak_sushi.zip",
           images.photos, (200, 100)),
    Source("recordings/barbell", "Ebbelaar; a copy on GitHub",
           f"{GITHUB}/Tahirpathan-AiLab/Machine_Learning_Project/archive/"
           "16ae72cffe1dd10fdead46976e3855c00562520b.zip", signals.barbell, (82,)),
    Source("recordings/digits", "Jackson and others, CC BY-SA 4.0",
           f"{GITHUB}/Jakobovski/free-spoken-digit-dataset/archive/refs/tags/v1.0.10.tar.gz",
           signals.digits, (1500,)),
    Source("recordings/occupancy", "Candanedo and Feldheim",
           f"{UCI}/357/occupancy+detection.zip", signals.occupancy, (3,)),
    Source("text/airline-tweets.csv", "CrowdFlower, CC BY-NC-SA 4.0",
           f"{KAGGLE}/crowdflower/twitter-airline-sentiment", tables.tweets, (14640, 5)),
    Source("text/banking77.csv", "Casanueva and others, CC BY 4.0",
           f"{RAW}/PolyAI-LDN/task-specific-datasets/master/banking_data/train.csv",
           tables.banking, (13083, 2)),
    Source("text/videogame-genre.csv", "VGChartz; skrub's copy",
           f"{GITHUB}/skrub-data/skrub-data-files/raw/refs/heads/main/videogame_sales.zip",
           tables.games, (16572, 10)),
    Source("tables/adult-train.csv", "Becker and Kohavi",
           f"{UCI}/2/adult.zip", tables.adult, (32561, 15)),
    Source("tables/adult-test.csv", "Becker and Kohavi",
           f"{UCI}/2/adult.zip", tables.adult, (16281, 15)),
    Source("tables/german.csv", "Hofmann",
           f"{UCI}/144/statlog+german+credit+data.zip", tables.german, (1000, 21)),
    Source("tables/online-shoppers.csv", "Sakar and Kastro",
           f"{UCI}/468/online+shoppers+purchasing+intention+dataset.zip", tables.shoppers,
           (12330, 18)),
    Source("tables/penguins.csv", "Gorman, Horst and Hill; seaborn's copy",
           f"{RAW}/mwaskom/seaborn-data/master/penguins.csv", tables.penguins, (344, 7)),
]
# fmt: on

OPENML = [
    ("churn", "by way of OpenML", 40701, tables.churn, (5000, 20)),
    ("cmc", "Lim", 23, tables.openml, (1473, 10)),
    ("credit-default", "Yeh and Lien", 42477, tables.openml, (30000, 24)),
    ("jungle-chess", "van Rijn and Vis", 41027, tables.openml, (44819, 7)),
    ("kr-vs-kp", "Shapiro", 3, tables.openml, (3196, 37)),
    ("kropt", "Bain and van Hoff", 184, tables.openml, (28056, 7)),
    ("magic", "Bock and others", 1120, tables.openml, (19020, 11)),
    ("mfeat-factors", "Duin", 12, tables.openml, (2000, 217)),
    ("nursery", "Rajkovič and others", 26, tables.openml, (12960, 9)),
    ("ozone-level-8hr", "Zhang, Fan and Yuan", 1487, tables.openml, (2534, 73)),
    ("pendigits", "Alpaydin and Alimoglu", 32, tables.openml, (10992, 17)),
    ("phoneme", "the ELENA project", 1489, tables.openml, (5404, 6)),
    ("pol", "Weiss and Indurkhya", 201, tables.pol, (15000, 49)),
    ("segment", "Vision Group, University of Massachusetts", 36, tables.openml, (2310, 20)),
    ("shuttle", "the Statlog project", 40685, tables.openml, (58000, 10)),
    ("sonar", "Gorman and Sejnowski", 40, tables.openml, (208, 61)),
    ("splice", "Towell, Noordewier and Shavlik", 46, tables.openml, (3190, 61)),
]

# The time series, each with the number of its record at Zenodo.
SERIES = """
ACSF1:11184893 ArrowHead:11185163 BasicMotions:11206179 Beef:11185190 BirdChicken:11185259
Car:11185322 Coffee:11186266 CricketX:11186304 CricketZ:11186333
DistalPhalanxOutlineAgeGroup:11186386 DistalPhalanxTW:11186610 ECGFiveDays:11186702
EOGVerticalSignal:11190951 Epilepsy:11206204 FaceAll:11191011 FacesUCR:11191065 Fish:11191141
GunPointAgeSpan:11194425 GunPointOldVersusYoung:11194437 Haptics:11197538 HouseTwenty:11197555
InsectEPGSmallTrain:11197608 JapaneseVowels:18735628 LargeKitchenAppliances:11197689
Lightning7:11197706 MedicalImages:11197752 MiddlePhalanxOutlineCorrect:11197782 MoteStrain:11197817
NATOPS:11206248 OliveOil:11197843 PigAirwayPressure:11197911 PigCVP:11197924 PowerCons:11197948
ProximalPhalanxOutlineCorrect:11197968 RacketSports:11206263 RefrigerationDevices:11197996
ScreenType:11198182 ShapesAll:11198237 SmoothSubspace:11198271 SonyAIBORobotSurface2:11198290
SwedishLeaf:11198315 ToeSegmentation1:11198338 Trace:11198344 UMD:11198362 WordSynonyms:11198396
WormsTwoClass:11198406
"""
MULTIVARIATE = ("BasicMotions", "Epilepsy", "JapaneseVowels", "NATOPS", "RacketSports")
UCR, UEA = "UCR archive, Dau and others", "UEA archive, Bagnall and others"

SOURCES = [
    *OWN_ADDRESSES,
    *(
        Source(f"tables/{name}.csv", credit, f"https://www.openml.org/d/{number}", convert, size)
        for name, credit, number, convert, size in OPENML
    ),
    *(
        Source(
            f"series/{name}_TRAIN.ts",
            UEA if name in MULTIVARIATE else UCR,
            f"https://zenodo.org/records/{record}",
            signals.series,
        )
        for name, record in (entry.split(":") for entry in SERIES.split())
    ),
]
