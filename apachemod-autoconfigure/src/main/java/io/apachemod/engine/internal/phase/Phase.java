package io.apachemod.engine.internal.phase;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.function.BiFunction;
import java.util.function.Supplier;

import io.apachemod.engine.internal.chain.ModuleErrorException;
import io.apachemod.engine.internal.record.RequestRecord;
import io.apachemod.engine.internal.record.UnnormalisedPath;
import io.apachemod.engine.internal.trace.TraceRecorder;
import io.apachemod.hook.HandlerHook;
import io.apachemod.hook.Outcome;
import io.apachemod.request.Request;
import io.apachemod.support.internal.request.ObservationScope;

/**
 * The hooks of one phase, and how they run. While hooks answer at once, this is a plain
 * loop.
 */
public final class Phase<H> {

	private final String name;

	private final List<Member<H>> members = new ArrayList<>();

	private final BiFunction<H, Request, Outcome> call;

	private final BiFunction<Member<H>, RequestRecord, Outcome> ask = this::ask;

	private final HookConditions conditions;

	private final boolean runAll;

	private final boolean sendsContent;

	private Phase(HookSorter hooks, HookConditions conditions, Class<H> type, BiFunction<H, Request, Outcome> call,
			boolean runAll) {
		this.name = nameOf(type);
		hooks.sortedByName(type)
			.forEach((bean, hook) -> this.members
				.add(new Member<>(bean, hook, conditions.add(bean, hook), HookSorter.isUsers(bean, hook))));
		this.sendsContent = type == HandlerHook.class;
		this.conditions = conditions;
		this.call = call;
		this.runAll = runAll;
	}

	static <H> Phase<H> runFirst(HookSorter hooks, HookConditions conditions, Class<H> type,
			BiFunction<H, Request, Outcome> call) {
		return new Phase<>(hooks, conditions, type, call, false);
	}

	static <H> Phase<H> runAll(HookSorter hooks, HookConditions conditions, Class<H> type,
			BiFunction<H, Request, Outcome> call) {
		return new Phase<>(hooks, conditions, type, call, true);
	}

	/** Returns httpd's name, such as check_user_id. */
	public static String nameOf(Class<?> type) {
		return type.getSimpleName().replaceFirst("Hook$", "").replaceAll("\\B[A-Z]", "_$0").toLowerCase(Locale.ROOT);
	}

	/** Returns the answer that stopped the phase, or DECLINED if none did. */
	Outcome run(RequestRecord request) {
		return run(this.members, 0, this.ask, request, this.runAll);
	}

	private Outcome ask(Member<H> member, RequestRecord request) {
		if (this.conditions.isIdle(member.index(), request)) {
			return Outcome.DECLINED;
		}
		if (this.sendsContent) {
			request.onTrial(member.isUsers() && request.sentPathReaches(UnnormalisedPath.Reach.CONTROLLERS));
		}
		return member.isUsers() ? ObservationScope.call(request, () -> call(member, request)) : call(member, request);
	}

	/** Tells whether a hook of the user's has something to do for a request. */
	boolean hasUsersHook(RequestRecord request) {
		return this.members.stream()
			.anyMatch((member) -> member.isUsers() && !this.conditions.isIdle(member.index(), request));
	}

	private Outcome call(Member<H> member, RequestRecord request) {
		TraceRecorder trace = request.traceRecorder();
		return (trace == null) ? this.call.apply(member.hook(), request)
				: trace.time(request, this.name, member.bean(), () -> this.call.apply(member.hook(), request));
	}

	static <H, A> Outcome run(List<H> hooks, int first, BiFunction<H, A, Outcome> call, A argument, boolean runAll) {
		for (int i = first; i < hooks.size(); i++) {
			H hook = hooks.get(i);
			Outcome outcome;
			try {
				outcome = call.apply(hook, argument);
			}
			catch (Error ex) {
				throw new ModuleErrorException(ex);
			}
			if (outcome == Outcome.DECLINED) {
				continue;
			}
			if (Objects.requireNonNull(outcome, () -> "The hook " + hook + " answered null") instanceof Outcome.Later) {
				int next = i + 1;
				return outcome
					.then((answer) -> stops(answer, runAll) ? answer : run(hooks, next, call, argument, runAll));
			}
			if (stops(outcome, runAll)) {
				return outcome;
			}
		}
		return Outcome.DECLINED;
	}

	/** Goes on to the next step, unless the last has answered the request. */
	static Outcome next(Outcome last, Supplier<Outcome> phase) {
		if (last == Outcome.OK || last == Outcome.DECLINED) {
			return phase.get();
		}
		return (last instanceof Outcome.Later) ? last.then((outcome) -> next(outcome, phase)) : last;
	}

	private static boolean stops(Outcome outcome, boolean runAll) {
		return outcome != Outcome.DECLINED && !(runAll && outcome == Outcome.OK);
	}

	private record Member<H>(String bean, H hook, int index, boolean isUsers) {

		@Override
		public String toString() {
			return this.bean;
		}

	}

}
