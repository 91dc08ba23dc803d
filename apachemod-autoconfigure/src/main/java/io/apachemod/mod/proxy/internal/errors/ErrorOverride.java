package io.apachemod.mod.proxy.internal.errors;

import java.util.List;

import org.jspecify.annotations.Nullable;

import org.springframework.util.Assert;

import io.apachemod.config.Directive;
import io.apachemod.config.Setting;
import io.apachemod.hook.ErrorDocumentHook;
import io.apachemod.hook.HandlerHook;
import io.apachemod.request.Request;
import io.apachemod.support.internal.request.ProxyHandover;

/**
 * One ProxyErrorOverride line.
 *
 * @param statuses as in httpd, those of all lines add up, and none at all means every
 * error
 */
public record ErrorOverride(boolean on, List<Integer> statuses) {

	private static final Setting<Boolean> SWITCH = Setting.flag("switch", false);

	public static final Setting<List<ErrorOverride>> SETTING = Setting
		.wordRules("proxy.error-override", ErrorOverride::parse)
		.directive("ProxyErrorOverride")
		.help("Whether this server's error pages replace an upstream's: 'on', 'off', or 'on' and the only statuses to replace.");

	private static ErrorOverride parse(Directive line) {
		String first = line.expect(1, "On|Off [status...]").get(0);
		boolean on = SWITCH.parse(new Directive(line.name(), List.of(first), first, List.of(), line.context()));
		Assert.isTrue(on || line.size() == 1, "Statuses go only with On. Remove them.");
		line.from(1)
			.forEach((status) -> Assert.isTrue(status.matches("[45]\\d\\d"),
					() -> "'" + status + "' is not allowed. Use a status from 400 to 599."));
		return new ErrorOverride(on, line.from(1).stream().map(Integer::valueOf).toList());
	}

	/**
	 * Tells whether a response with this status is an upstream's that is to be replaced.
	 */
	private static boolean replaces(Request request, int status) {
		if (!ProxyHandover.isProxy(request.handler())) {
			return false;
		}
		List<ErrorOverride> lines = request.config().get(SETTING);
		List<Integer> listed = lines.stream().flatMap((line) -> line.statuses.stream()).toList();
		return !lines.isEmpty() && lines.get(lines.size() - 1).on && (listed.isEmpty() || listed.contains(status));
	}

	/** Asks for the page of those errors, and leaves making it to other modules. */
	public static final class Hook implements ErrorDocumentHook {

		@Override
		public @Nullable HandlerHook documentFor(Request request, int status) {
			return null;
		}

		@Override
		public boolean overrides(Request request, int status) {
			return replaces(request, status);
		}

	}

}
