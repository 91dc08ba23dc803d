package io.apachemod.support.internal.limits;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.BiPredicate;

import org.jspecify.annotations.Nullable;

import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.core.env.Environment;
import org.springframework.util.unit.DataSize;

import io.apachemod.config.Config;
import io.apachemod.config.Setting;
import io.apachemod.config.internal.scope.SectionOrigin;

/** Boot's own properties for the limits of one kind of web server. */
public final class BootLimits {

	private static final String HEAD_SIZE = "server.max-http-request-header-size";

	private final Binder binder;

	private final Map<Setting<?>, String> names;

	/**
	 * @param names has the property for each setting that has one
	 */
	public BootLimits(Environment environment, Map<Setting<?>, String> names) {
		this.binder = Binder.get(environment);
		this.names = names;
	}

	boolean has(Setting<?> setting) {
		return valueOf(this.names.get(setting), String.class) != null;
	}

	boolean hasHeadSize() {
		return valueOf(HEAD_SIZE, String.class) != null;
	}

	/** Names each setting of a server's that a property contradicts. */
	List<String> conflicts(Config config) {
		List<String> found = new ArrayList<>();
		for (Setting<Duration> time : List.of(LimitSettings.TIMEOUT, LimitSettings.KEEP_ALIVE_TIMEOUT)) {
			compare(config, time, this.names.get(time), Duration.class, Duration::equals, "the property", found);
		}
		String requests = this.names.get(LimitSettings.KEEP_ALIVE_REQUESTS);
		// Boot counts the first request too, and has -1 for no limit
		compare(config, LimitSettings.KEEP_ALIVE_REQUESTS, requests, Integer.class,
				(ours, boots) -> (ours == 0) ? boots < 0 : boots - ours == 0 || boots - ours == 1, "the lower", found);
		compare(config, LimitSettings.KEEP_ALIVE, requests, Integer.class, (on, boots) -> on == (boots != 1),
				"the lower", found);
		compare(config, LimitSettings.LINE, this.names.getOrDefault(LimitSettings.LINE, HEAD_SIZE), DataSize.class,
				(ours, boots) -> ours <= boots.toBytes(), "the lower", found);
		compare(config, LimitSettings.FIELD_SIZE, HEAD_SIZE, DataSize.class, (ours, boots) -> ours <= boots.toBytes(),
				"the lower", found);
		return found;
	}

	private <T, B> void compare(Config config, Setting<T> setting, @Nullable String property, Class<B> type,
			BiPredicate<T, B> agree, String winner, List<String> found) {
		B boots = config.isSet(setting) ? valueOf(property, type) : null;
		if (boots != null && !agree.test(config.get(setting), boots)) {
			T ours = config.get(setting);
			found.add("%s %s (%s) conflicts with %s=%s, and %s holds. Remove one of them.".formatted(
					setting.directives().get(0), (ours instanceof Duration time) ? time.toMillis() + "ms" : ours,
					placeOf(config, setting), property, valueOf(property, String.class), winner));
		}
	}

	/** Returns where the line that holds was written. */
	private static String placeOf(Config config, Setting<?> setting) {
		List<String> places = new ArrayList<>(List.of(setting.toString()));
		for (Config.Layer layer : config.layers()) {
			((SectionOrigin) layer).forEachLine((its, line) -> {
				if (its.equals(setting)) {
					places.add(line.context().place().replaceFirst("^" + line.name() + " \\((.*)\\)$", "$1"));
				}
			});
		}
		return places.get(places.size() - 1);
	}

	private <B> @Nullable B valueOf(@Nullable String property, Class<B> type) {
		return (property != null) ? this.binder.bind(property, type).orElse(null) : null;
	}

}
