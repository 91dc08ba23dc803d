package io.apachemod.config.internal.directives;

import java.util.Collection;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.BiFunction;

import org.jspecify.annotations.Nullable;

import org.springframework.util.Assert;
import org.springframework.util.LinkedCaseInsensitiveMap;
import org.springframework.util.StringUtils;

import io.apachemod.config.Config;
import io.apachemod.config.Directive;
import io.apachemod.config.InvalidConfigurationException;
import io.apachemod.config.ModuleSettings;
import io.apachemod.config.Scope;
import io.apachemod.config.Setting;
import io.apachemod.config.internal.scope.IfCondition;

/** Every module's settings, by name. */
public final class Declarations {

	public static final Setting<String> CONFIG_FILE = Setting.text("config-file", "")
		.in(Scope.SERVER)
		.help("A file in httpd.conf syntax, such as classpath:httpd.conf.");

	/** The option alone, with no value, turns it on. */
	public static final Setting<Boolean> CHECK = Setting.of("check", false, Declarations::isOn)
		.in(Scope.SERVER)
		.help("Whether to read the configuration, report on it and exit, without opening a port.");

	private final Map<String, Setting<?>> byFlatProperty = new LinkedHashMap<>();

	private final Map<String, Setting<?>> byDirective = new LinkedCaseInsensitiveMap<>(Locale.ROOT);

	private final Map<Setting<?>, ModuleSettings> modules = new LinkedHashMap<>();

	private final Set<String> moduleNames = new HashSet<>();

	private final BiFunction<String, Directive, IfCondition> conditions;

	/**
	 * @param conditions compiles the expression of an If section
	 */
	public Declarations(List<ModuleSettings> modules, BiFunction<String, Directive, IfCondition> conditions) {
		this.conditions = conditions;
		modules.forEach(this::add);
		add(ModuleSettings.of(CONFIG_FILE, CHECK, HtaccessSettings.ALLOW_OVERRIDE, HtaccessSettings.FILE_NAMES));
	}

	private static boolean isOn(String text) {
		Assert.isTrue(text.matches("(?i)|true|on|false|off"), "Write true or false, or leave the value out.");
		return !isOff(text);
	}

	/** Tells whether a value of {@link #CHECK} lets the application start. */
	public static boolean isOff(String text) {
		return text.matches("(?i)false|off");
	}

	private void add(ModuleSettings module) {
		this.moduleNames.addAll(module.names());
		for (Setting<?> setting : module.settings()) {
			Assert.state(this.byFlatProperty.put(flat(setting.property()), setting) == null,
					() -> "Two ModuleSettings beans declare " + setting + ". Rename one.");
			for (String name : setting.directives()) {
				Assert.state(this.byDirective.put(name, setting) == null,
						() -> "Two ModuleSettings beans declare " + name + ". Rename one.");
			}
			this.modules.put(setting, module);
		}
	}

	/**
	 * Gives the form in which a key and the name of its environment variable are equal.
	 */
	public static String flat(String key) {
		return StringUtils.deleteAny(key, ".-_").toLowerCase(Locale.ROOT);
	}

	public @Nullable Setting<?> byProperty(String name) {
		return this.byFlatProperty.get(flat(name));
	}

	public @Nullable Setting<?> byDirective(String name) {
		return this.byDirective.get(name);
	}

	public Set<String> directives() {
		return this.byDirective.keySet();
	}

	public Collection<Setting<?>> all() {
		return this.byFlatProperty.values();
	}

	public boolean hasModule(String name) {
		return this.moduleNames.contains(name);
	}

	public boolean isSameModule(Setting<?> one, Setting<?> other) {
		return this.modules.get(one) == this.modules.get(other);
	}

	public IfCondition condition(String expression, DirectiveContext context) {
		return this.conditions.apply(expression,
				new Directive("If", List.of(expression), expression, List.of(), context));
	}

	/** Parses and checks a line, and adds its value to the section where it stands. */
	public <T> void read(Setting<T> setting, DirectiveLine line, DirectiveContext context) {
		try {
			add(setting, line, context);
		}
		catch (InvalidConfigurationException ex) {
			context.source().mistakes().refused(setting);
			throw ex;
		}
	}

	/** Has each module whose lines were all read check how they fit together. */
	public void checkServer(Config server, Mistakes mistakes) {
		this.modules.values()
			.stream()
			.distinct()
			.filter((module) -> module.settings().stream().noneMatch(mistakes::isRefused))
			.forEach((module) -> mistakes.attempt(() -> module.checkServer(server)));
	}

	private <T> void add(Setting<T> setting, DirectiveLine line, DirectiveContext context) {
		context.requireAllowed(setting);
		String name = setting.directives()
			.stream()
			.filter(line.name()::equalsIgnoreCase)
			.findFirst()
			.orElse(line.name());
		attempt(setting, context, () -> {
			Directive directive = line.toDirective(name, context);
			T value = setting.parse(directive);
			context.section().add(setting, value);
			context.section().remember(setting, directive);
			context.source()
				.checks()
				.add((server) -> attempt(setting, context,
						() -> Objects.requireNonNull(this.modules.get(setting)).check(setting, value, server)));
		});
	}

	private static void attempt(Setting<?> setting, DirectiveContext context, Runnable step) {
		try {
			step.run();
		}
		catch (IllegalArgumentException ex) {
			String help = setting.help().isEmpty() ? ""
					: System.lineSeparator() + "About this setting: " + setting.help();
			throw new InvalidConfigurationException(context.place(), ex.getMessage() + help, ex);
		}
	}

}
