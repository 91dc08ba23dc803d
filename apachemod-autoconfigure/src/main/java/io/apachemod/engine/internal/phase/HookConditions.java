package io.apachemod.engine.internal.phase;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

import io.apachemod.config.Config;
import io.apachemod.config.CoreSettings;
import io.apachemod.config.InvalidConfigurationException;
import io.apachemod.config.Names;
import io.apachemod.config.Setting;
import io.apachemod.config.internal.directives.Declarations;
import io.apachemod.engine.internal.record.RequestRecord;
import io.apachemod.hook.OnlyWhereSet;

/** Works out, once for each configuration, which hooks have nothing to do under it. */
final class HookConditions {

	private final HookSorter hooks;

	private final Declarations declarations;

	/**
	 * For each hook, the settings of which one must be set; {@code null} if it always
	 * runs.
	 */
	private final List<@Nullable List<Setting<?>>> requiredSettings = new ArrayList<>();

	private final Function<Config, boolean[]> idle = this::findIdle;

	private boolean hasUsersHook;

	HookConditions(HookSorter hooks, Declarations declarations) {
		this.hooks = hooks;
		this.declarations = declarations;
	}

	/** Returns the hook's index, for {@link #isIdle}. */
	int add(String bean, Object hook) {
		this.hasUsersHook |= HookSorter.isUsers(bean, hook);
		OnlyWhereSet only = this.hooks.annotationOn(bean, OnlyWhereSet.class);
		this.requiredSettings.add((only != null)
				? Stream.of(only.value()).flatMap((name) -> settings(name, bean).stream()).toList() : null);
		return this.requiredSettings.size() - 1;
	}

	private List<Setting<?>> settings(String name, String bean) {
		List<Setting<?>> settings = this.declarations.all()
			.stream()
			.filter((setting) -> (setting.property() + ".").startsWith(name + "."))
			.toList();
		if (settings.isEmpty()) {
			throw new InvalidConfigurationException("The @OnlyWhereSet of the bean '" + bean + "'",
					Names.unknown("property", name, this.declarations.all().stream().map(Setting::property).toList()),
					null);
		}
		return settings;
	}

	boolean hasUsersHook() {
		return this.hasUsersHook;
	}

	/** Tells whether a configuration sets anything at all. */
	boolean anySet(Config config) {
		return this.declarations.all()
			.stream()
			.anyMatch((setting) -> setting != CoreSettings.ENABLED && setting != Declarations.CHECK
					&& config.isSet(setting));
	}

	boolean isIdle(int hook, RequestRecord request) {
		return request.idleHooks(this.idle)[hook];
	}

	private boolean[] findIdle(Config config) {
		boolean[] idle = new boolean[this.requiredSettings.size()];
		for (int i = 0; i < idle.length; i++) {
			List<Setting<?>> settings = this.requiredSettings.get(i);
			idle[i] = settings != null && settings.stream().noneMatch(config::isSet);
		}
		return idle;
	}

}
