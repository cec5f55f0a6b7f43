"""`fit`: from data to a result, with checkpoints on the way."""

from __future__ import annotations

import sys
from functools import partial
from pathlib import Path
from typing import Any

from spreadnet.errors import InputError
from spreadnet.model.population import slowness
from spreadnet.model.priors import PriorsLike
from spreadnet.model.problem import Problem
from spreadnet.model.request import request
from spreadnet.model.settings import positive, whole
from spreadnet.posterior.checkpoint import Checkpoint, differences, fingerprint, write_checkpoint
from spreadnet.posterior.collect import collect, has_draws
from spreadnet.posterior.fit import Fit, PathLike, load, write_report
from spreadnet.posterior.folder import CHECKPOINT, claim, own_json, writing
from spreadnet.sampler.driver import available_cores, drive
from spreadnet.sampler.progress import compile_notice, progress_bar
from spreadnet.sampler.run import Run
from spreadnet.text import printable


def fit(
    data: Any,
    *,
    network: str = "pa",
    gamma: float | str = 0.0,
    exact_network: bool = False,
    likelihood: str = "exact",
    known_edges: Any = None,
    network_complete: bool = False,
    ignore_tree: bool = False,
    source: str = "none",
    no_rise: bool = False,
    rates: str = "equal",
    population: int | None = None,
    observed_until: Any = None,
    resolution: Any = None,
    pool: bool = False,
    shared_beta: bool = False,
    prior: PriorsLike = None,
    seed: int | None = None,
    chains: int = 4,
    draws: int | None = None,
    limit: float | None = None,
    cores: int | None = None,
    output: PathLike | None = None,
    resume: bool = False,
    no_report: bool = False,
    checkpoint_every: float = 10.0,
    quiet: bool = False,
    **more: Any,
) -> Fit:
    """Fit the model. The keywords mirror the flags of `spreadnet fit`.

    Args:
        data: A `Cascade`, or anything that `read` takes. With `pool`, several cascades or a list of them.
        network: "pa" for preferential attachment, or "bernoulli".
        gamma: The weight of recency in attachment, from 0 to 1, or "free".
        exact_network: Follow every person of a large, mostly uninfected population, instead of approximating.
        likelihood: "exact", or "published" to reproduce the paper's printed formulas.
        known_edges: Known contacts and non-contacts: anything that `read_contacts` takes.
        network_complete: Every pair that `known_edges` does not list is a non-contact.
        ignore_tree: Treat every infector as unknown.
        source: "none", "outside" or "broadcast".
        no_rise: A broadcast starts at full strength, and has no `rise_time`.
        rates: "equal", "recipient", "spreader" or "both".
        population: How many people there are in all, listed or not.
        observed_until: When observation ended. With `pool`, it may map cascade names to times.
        resolution: The step to which times were rounded down, such as 1 or "day".
        pool: Put several cascades on one network.
        shared_beta: Draw the pooled cascades' rates from one distribution, which is estimated.
        prior: "mu=gamma(2,1)", a list of such, or a mapping like {"mu": "gamma(2,1)"}.
        seed: The same seed gives the same draws. By default one is chosen, and stored with the result.
        draws: Keep exactly this many draws a chain. By default the run goes on until it converges.
        limit: Stop after this many million moves a chain, converged or not. The default is 300.
        cores: How many threads to use. It makes no difference to the result.
        output: A folder for the result, and for a checkpoint every `checkpoint_every` seconds.
        resume: Go on from the checkpoint in `output`.
        more: `edge_threshold`, and the keywords of `read`.

    Returns:
        The fit. After Ctrl-C it holds the draws so far, and says so in its warnings.

    Raises:
        InputError: If the data or the keywords are at fault.
    """
    model = {
        "network": network,
        "gamma": gamma,
        "exact_network": exact_network,
        "likelihood": likelihood,
        "known_edges": known_edges,
        "network_complete": network_complete,
        "ignore_tree": ignore_tree,
        "source": source,
        "no_rise": no_rise,
        "rates": rates,
        "population": population,
        "observed_until": observed_until,
        "resolution": resolution,
        "pool": pool,
        "shared_beta": shared_beta,
        "prior": prior,
    }
    problem = request(data, seed=seed, chains=chains, draws=draws, limit=limit, **model, **more)
    if not quiet and (slow := slowness(problem)):
        print(f"note: {slow}", file=sys.stderr)
    if output is None:
        if resume:
            raise InputError("resume needs the output folder of the run")
        fitted = sample(Run(problem), cores, quiet)
    else:
        keep = _Keeper(Path(output), problem, positive("checkpoint_every", checkpoint_every), quiet)
        fitted = keep.fit(cores, resume, seed_given=seed is not None, report=not no_report)
    for warning in [] if quiet else fitted.warnings:
        print(f"warning: {printable(warning)}", file=sys.stderr)
    return fitted


def sample(run: Run, cores: int | None, quiet: bool, **saving: Any) -> Fit:
    """Drive a run, and gather its draws. Ctrl-C before there are any is raised again."""
    cores = available_cores() if cores is None else whole("cores", cores, 1)
    with compile_notice(quiet):
        with progress_bar(quiet) as show:
            drive(run, cores, show, **saving)
        if not has_draws(run):
            raise KeyboardInterrupt
        return Fit(collect(run))


def sample_whole(problem: Problem, cores: int | None) -> Fit:
    """A quiet fit as one step of a longer task, which Ctrl-C ends."""
    fitted = sample(Run(problem), cores, quiet=True)
    if fitted._result.facts.interrupted:
        raise KeyboardInterrupt
    return fitted


class _Keeper:
    """A fit that lives in a folder."""

    def __init__(self, folder: Path, problem: Problem, every: float, quiet: bool) -> None:
        claim(folder)
        self.folder, self.problem, self.every, self.quiet = folder, problem, every, quiet

    def _note(self, text: str) -> None:
        if not self.quiet:
            print(f"note: {text}", file=sys.stderr)

    def _require_same(self, stored: dict[str, Any], seed_given: bool) -> None:
        if not seed_given:
            self.problem.settings.seed = stored["seed"]
        if changed := differences(stored, fingerprint(self.problem)):
            raise InputError(f"{printable(self.folder)}: cannot resume, because {'; '.join(changed)}")

    def fit(self, cores: int | None, resume: bool, *, seed_given: bool, report: bool) -> Fit:
        folder, checkpoint = self.folder, None
        unfinished = (folder / CHECKPOINT).exists()
        if resume and unfinished:
            checkpoint = Checkpoint(folder)
            self._require_same(checkpoint.fingerprint, seed_given)
        elif resume and (folder / "posterior.nc").exists() and not (earlier := load(folder))._result.facts.interrupted:
            self._require_same(fingerprint(earlier._result.problem), seed_given)
            self._note("that run had finished already.")
            if report and not (folder / "report.html").exists():
                with compile_notice(self.quiet):
                    write_report(earlier, folder)
            return earlier
        elif resume:
            self._note("there is no checkpoint to resume, so the run starts afresh.")
        elif unfinished:
            self._note("this replaces an unfinished run, which --resume would have continued.")

        with compile_notice(self.quiet):
            run = Run(self.problem)
            if checkpoint is not None:
                checkpoint.restore(run)
            save = partial(write_checkpoint, folder, fingerprint(self.problem))
            fitted = sample(run, cores, self.quiet, save=save, save_every=self.every)
            if not fitted._result.facts.interrupted:
                fitted.save(folder, report=report)
                with writing(folder):
                    (folder / CHECKPOINT).unlink()
            elif not self._holds_finished_result():
                fitted.save(folder, report=False)
        return fitted

    def _holds_finished_result(self) -> bool:
        """An interrupted run's draws never displace a finished result. They wait in the checkpoint."""
        summary = own_json(self.folder / "summary.json") or {}
        return (self.folder / "posterior.nc").exists() and not summary.get("interrupted")
