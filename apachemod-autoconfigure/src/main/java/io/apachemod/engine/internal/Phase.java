package io.apachemod.engine.internal;

import java.util.List;
import java.util.Objects;
import java.util.function.BiFunction;

import io.apachemod.hook.Outcome;
import io.apachemod.request.Request;

/**
 * The hooks of one phase, and how they run. While hooks answer at once, this is a plain
 * loop.
 */
final class Phase<H> {

	private final List<H> hooks;

	private final BiFunction<H, Request, Outcome> call;

	private final boolean runAll;

	private Phase(List<H> hooks, BiFunction<H, Request, Outcome> call, boolean runAll) {
		this.hooks = hooks;
		this.call = call;
		this.runAll = runAll;
	}

	static <H> Phase<H> runFirst(List<H> hooks, BiFunction<H, Request, Outcome> call) {
		return new Phase<>(hooks, call, false);
	}

	static <H> Phase<H> runAll(List<H> hooks, BiFunction<H, Request, Outcome> call) {
		return new Phase<>(hooks, call, true);
	}

	/** Returns the answer that stopped the phase, or DECLINED if none did. */
	Outcome run(Request request) {
		return runFrom(0, request);
	}

	private Outcome runFrom(int first, Request request) {
		for (int i = first; i < this.hooks.size(); i++) {
			H hook = this.hooks.get(i);
			Outcome outcome = Objects.requireNonNull(this.call.apply(hook, request),
					() -> "The hook " + hook + " answered null");
			if (outcome instanceof Outcome.Later) {
				int next = i + 1;
				return outcome.then((answer) -> stops(answer) ? answer : runFrom(next, request));
			}
			if (stops(outcome)) {
				return outcome;
			}
		}
		return Outcome.DECLINED;
	}

	private boolean stops(Outcome outcome) {
		return outcome != Outcome.DECLINED && !(this.runAll && outcome == Outcome.OK);
	}

}
