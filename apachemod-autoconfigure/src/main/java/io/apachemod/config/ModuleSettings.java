package io.apachemod.config;

import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.Consumer;

import org.springframework.util.Assert;

/**
 * The bean through which a module makes its settings known.
 */
public final class ModuleSettings {

	private final List<Setting<?>> settings;

	private final List<String> names;

	private final List<Check> checks;

	private final List<Consumer<Config>> serverChecks;

	private ModuleSettings(List<Setting<?>> settings, List<String> names, List<Check> checks,
			List<Consumer<Config>> serverChecks) {
		this.serverChecks = serverChecks;
		this.settings = settings;
		this.names = names;
		this.checks = checks;
	}

	/** Lists a module's settings. */
	public static ModuleSettings of(Setting<?>... settings) {
		return new ModuleSettings(List.of(settings), List.of(), List.of(), List.of());
	}

	/**
	 * Gives the names by which {@code IfModule} finds the module: {@code rewrite} for
	 * {@code mod_rewrite.c}.
	 */
	public ModuleSettings named(String... names) {
		return new ModuleSettings(this.settings, List.of(names), this.checks, this.serverChecks);
	}

	/**
	 * Adds a check that needs other beans, such as whether a name is known. It is given
	 * each line's value once all lines are read, and refuses one as a parser does.
	 */
	public <T> ModuleSettings checking(Setting<T> setting, Consumer<T> check) {
		return checkingWithServer(setting, (value, server) -> check.accept(value));
	}

	/**
	 * Adds a check that also needs the settings of the top level, wherever those are
	 * written.
	 */
	@SuppressWarnings("unchecked")
	public <T> ModuleSettings checkingWithServer(Setting<T> setting, BiConsumer<T, Config> check) {
		Assert.isTrue(this.settings.contains(setting), () -> setting + " is not one of these settings");
		return new ModuleSettings(this.settings, this.names,
				ValueParsers.concat(this.checks, List.of(new Check(setting, (BiConsumer<Object, Config>) check))),
				this.serverChecks);
	}

	/**
	 * Adds a check of how the module's lines fit together. It is given the settings of
	 * the main server and of each virtual host, unless one of those lines was refused,
	 * and throws an {@link InvalidConfigurationException}.
	 */
	public ModuleSettings checkingEachServer(Consumer<Config> check) {
		return new ModuleSettings(this.settings, this.names, this.checks,
				ValueParsers.concat(this.serverChecks, List.of(check)));
	}

	/** Runs the checks on a server's settings. */
	public void checkServer(Config server) {
		this.serverChecks.forEach((check) -> check.accept(server));
	}

	/** Returns the settings. */
	public List<Setting<?>> settings() {
		return this.settings;
	}

	/** Returns the names for {@code IfModule}. */
	public List<String> names() {
		return this.names;
	}

	/** Runs the checks on a value. */
	public <T> void check(Setting<T> setting, T value, Config server) {
		this.checks.stream()
			.filter((check) -> check.setting() == setting)
			.forEach((check) -> check.test().accept(value, server));
	}

	private record Check(Setting<?> setting, BiConsumer<Object, Config> test) {
	}

}
