"""The methods of `Study` for designs that are evaluated elsewhere."""

import warnings
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Self, Unpack

from ...engine import formats
from ...engine.formats import Options
from ...engine.study.core import StudyCore
from ...engine.study.declared import declared_model
from ...engine.study.pending import as_table, discard, remember
from ...engine.study.proposing import propose
from ...samplers import make_sampler
from . import given

if TYPE_CHECKING:
    import pandas as pd


class ByHandMethods:
    _core: StudyCore

    def propose(
        self, sampler: str, n: int, *, seed: int | None = None, **settings: Any
    ) -> "pd.DataFrame":
        """Return the inputs of new designs, to be evaluated elsewhere. They become pending.

        The model is not run. If the sampler finds too few designs, there is a `RuntimeWarning`.

        Args:
            sampler: A sampler's name, such as `surrogate`.
            n: How many designs.
            seed: Makes the choice repeatable.
            settings: Settings of the sampler.
        """
        values, _, note = propose(self._core, make_sampler(sampler, settings), n, seed)
        if note:
            warnings.warn(note, RuntimeWarning, stacklevel=2)
        remember(self._core, values)
        return formats.to_frame(as_table(declared_model(self._core), values))

    @property
    def pending(self) -> "pd.DataFrame":
        """The inputs of the designs that were proposed and have no results yet, oldest first."""
        return formats.to_frame(as_table(declared_model(self._core), self._core.pending))

    def discard(self, rows: Iterable[int] | None = None) -> Self:
        """Forget pending designs that will not be evaluated.

        Args:
            rows: The designs, as in the index of `pending`. The default is all of them.
        """
        discard(self._core, rows)
        return self

    def add(self, designs: Any, *, replace: bool = False, **options: Unpack[Options]) -> Self:
        """Add designs that are already evaluated. Their columns match as they do for `evaluate`.

        A pending design stays pending until a row gives its results, or says that it failed.
        Rows that the study already has are left out.

        Args:
            designs: Inputs and outputs, in any form that `evaluate` takes, or another study.
            replace: Whether a row corrects an earlier design with the same inputs. Otherwise
                both are kept.
            options: How to read a table's file, as for `open`.
        """
        given.add(self._core, designs, options, replace)
        return self
