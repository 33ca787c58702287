import numpy as np
import pytest
from mne.decoding import Vectorizer, XdawnTransformer
from sklearn.base import clone
from sklearn.decomposition import PCA
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.linear_model import LogisticRegression, Ridge
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer, Normalizer, StandardScaler
from sklearn.svm import SVC
from sklearn.tree import DecisionTreeClassifier

from speller_runtime.training.dataset import collect
from speller_tools import InputError, save_model, train_model

LDA = LinearDiscriminantAnalysis(solver="lsqr", shrinkage="auto")


@pytest.mark.parametrize(
    ("pipeline", "flat"),
    [
        (LDA, True),
        (make_pipeline(StandardScaler(), PCA(40, random_state=0), LogisticRegression()), True),
        (make_pipeline(XdawnTransformer(2), Vectorizer(), LDA), False),
        (
            make_pipeline(FunctionTransformer(lambda X: X[:, 1:, ::2]), Vectorizer(), Ridge(1e3)),
            False,
        ),
    ],
)
@pytest.mark.long
def test_the_device_gives_the_pipelines_own_scores(calibration, later, pipeline, flat):
    model = train_model(calibration, classifier=pipeline)
    seen, unseen = (model.guard.clipped(collect([each]).counts) for each in (calibration, later))

    def microvolts(counts):
        epochs = counts.transpose(0, 2, 1) / 128
        return epochs.reshape(len(epochs), -1) if flat else epochs

    own = clone(pipeline).fit(microvolts(seen), collect([calibration]).is_target.astype(int))
    scores = getattr(own, "decision_function", own.predict)(microvolts(unseen))
    assert np.corrcoef(model.linear.outputs(unseen), scores)[0, 1] > 0.999999


def test_its_file_spells_through_the_command(speller, calibration, later_file, tmp_path):
    save_model(train_model(calibration, classifier=LDA), tmp_path / "m.speller")
    assert "WATER (5 of 5 right)" in speller.text("replay", tmp_path / "m.speller", later_file)
    assert not hasattr(LDA, "coef_")


@pytest.mark.parametrize(
    ("pipeline", "cause"),
    [
        (SVC(), "SVC is not linear"),
        (DecisionTreeClassifier(max_depth=2), "is not linear"),
        (make_pipeline(Normalizer(), LDA), "is not linear"),
        (make_pipeline(FunctionTransformer(lambda X: X.clip(-9, 9)), LDA), "is not linear"),
        (make_pipeline(Vectorizer(), StandardScaler()), "gives no score"),
        (KNeighborsClassifier(200), "the same score"),
        (LogisticRegression(C=-1), "cannot be fitted"),
    ],
)
def test_what_the_device_cannot_run_is_refused(later, pipeline, cause):
    with pytest.raises(InputError, match=cause):
        train_model(later, classifier=pipeline)
