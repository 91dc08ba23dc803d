package io.apachemod.config;

import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.function.BinaryOperator;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.regex.Pattern;

import org.springframework.util.Assert;
import org.springframework.util.StringUtils;
import org.springframework.util.unit.DataSize;
import org.springframework.util.unit.DataUnit;

/**
 * The one declaration of a setting: its names, type, default, range, scopes and help.
 * Keep it in a constant, list it in a {@link ModuleSettings} bean, and read it with
 * {@link Config#get(Setting)}. Each method that refines it returns a new one.
 * <p>
 * A parser refuses a value by throwing {@link IllegalArgumentException}, with a message
 * that says what is allowed.
 *
 * @param <T> the type of the value
 */
public final class Setting<T> {

	private static final Pattern PROPERTY = Pattern.compile("[a-z][a-z0-9-]*(\\.[a-z][a-z0-9-]*)*");

	private final String property;

	private final Form form;

	private final T defaultValue;

	private final Function<Directive, T> parser;

	private List<String> directives = List.of();

	private List<String> argumentNames = List.of();

	private Set<Scope> scopes = Set.of(Scope.values());

	private Set<OverrideClass> overrides = Set.of();

	private String help = "";

	private String range = "";

	private BinaryOperator<T> merger = (outer, inner) -> inner;

	private Setting(String property, Form form, T defaultValue, Function<Directive, T> parser) {
		Assert.isTrue(PROPERTY.matcher(property).matches(),
				() -> "'" + property + "' must be in kebab case, such as 'greeting.max-length'");
		this.property = property;
		this.form = form;
		this.defaultValue = defaultValue;
		this.parser = parser;
	}

	/**
	 * Declares a setting of one value.
	 * @param property the name below {@code apachemod}, such as {@code greeting.text}
	 */
	public static <T> Setting<T> of(String property, T defaultValue, Function<String, T> parser) {
		return value(property, defaultValue, (line) -> parser.apply(line.get(0)));
	}

	/** Declares a setting of one value whose parser needs to know where it stands. */
	public static <T> Setting<T> value(String property, T defaultValue, Function<Directive, T> parser) {
		return new Setting<>(property, Form.VALUE, defaultValue, (line) -> parser.apply(line.expect(1, 1, "value")));
	}

	/** Declares a piece of text. */
	public static Setting<String> text(String property, String defaultValue) {
		return of(property, defaultValue, Function.identity());
	}

	/** Declares a switch. */
	public static Setting<Boolean> flag(String property, boolean defaultValue) {
		return of(property, defaultValue, ValueParsers::flag);
	}

	/** Declares a switch that its directive turns on with no argument. */
	public static Setting<Boolean> marker(String property) {
		return new Setting<>(property, Form.VALUE, false,
				(line) -> line.expect(0, 1, "with nothing after it").size() == 0 || ValueParsers.flag(line.get(0)));
	}

	/** Declares a whole number; both ends of the range are allowed. */
	public static Setting<Integer> integer(String property, int defaultValue, int min, int max) {
		return of(property, defaultValue, (text) -> ValueParsers.integer(text, min, max)).ranging(min, max);
	}

	/** Declares a size, written as {@code 8KB} or as a number of bytes. */
	public static Setting<DataSize> size(String property, String defaultValue, String min, String max) {
		return size(property, defaultValue, min, max, DataUnit.BYTES);
	}

	/** Declares a size whose bare number is not in bytes. */
	public static Setting<DataSize> size(String property, String defaultValue, String min, String max, DataUnit bare) {
		return of(property, DataSize.parse(defaultValue), (text) -> ValueParsers.size(text, min, max, bare))
			.ranging(min, max);
	}

	/** Declares a time, written as {@code 1h} or as a number of seconds. */
	public static Setting<Duration> duration(String property, Duration defaultValue) {
		return of(property, defaultValue, ValueParsers::duration);
	}

	/**
	 * Declares a choice among an enum's constants. Letter case, dashes and underscores do
	 * not count.
	 */
	public static <E extends Enum<E>> Setting<E> choice(String property, E defaultValue) {
		return of(property, defaultValue, (text) -> ValueParsers.choice(text, defaultValue.getDeclaringClass()));
	}

	/**
	 * Declares a list of words, which semicolons may separate too. A later list replaces
	 * an earlier one.
	 */
	public static Setting<List<String>> words(String property, String... defaultValue) {
		return new Setting<>(property, Form.WORDS, List.of(defaultValue), (line) -> List
			.of(StringUtils.tokenizeToStringArray(String.join(";", line.expect(1, "word...").arguments()), ";")));
	}

	/**
	 * Declares a list of words whose lines add up, within a scope and from outer scopes
	 * to inner ones.
	 */
	public static <R> Setting<List<R>> wordRules(String property, Function<Directive, R> parser) {
		return list(property, Form.WORD_RULES, parser);
	}

	/**
	 * Declares a list of rules, each a line in httpd's spelling. An inner scope's rules
	 * follow the outer ones.
	 * @param argumentNames lets a rule be written as a mapping too, with these keys for
	 * its arguments
	 */
	public static <R> Setting<List<R>> rules(String property, Function<Directive, R> parser, String... argumentNames) {
		return list(property, Form.RULES, parser).with((copy) -> copy.argumentNames = List.of(argumentNames));
	}

	/**
	 * Declares a list of containers, such as {@code <Greeting name>}. The parser is given
	 * the lines in each as well.
	 */
	public static <R> Setting<List<R>> containers(String property, Function<Directive, R> parser) {
		return list(property, Form.CONTAINERS, parser);
	}

	private static <R> Setting<List<R>> list(String property, Form form, Function<Directive, R> parser) {
		return new Setting<List<R>>(property, form, List.of(), (line) -> List.of(parser.apply(line)))
			.merging(ValueParsers::concat);
	}

	/**
	 * Names the directive. Rules of several directives can share one list, so that their
	 * order is kept.
	 */
	public Setting<T> directive(String... names) {
		return with((copy) -> copy.directives = List.of(names));
	}

	/** Gives the help text. */
	public Setting<T> help(String help) {
		return with((copy) -> copy.help = help);
	}

	/**
	 * Limits the scopes where the setting may stand. Without this, it may stand in all.
	 */
	public Setting<T> in(Scope... scopes) {
		return with((copy) -> copy.scopes = Set.of(scopes));
	}

	/**
	 * Lets the setting stand in .htaccess files, where {@code AllowOverride} names one of
	 * these classes.
	 */
	public Setting<T> override(OverrideClass... classes) {
		return with((copy) -> copy.overrides = Set.of(classes));
	}

	/**
	 * Says how an outer and an inner scope's values make one. The function must change
	 * neither.
	 */
	public Setting<T> merging(BinaryOperator<T> merger) {
		return with((copy) -> copy.merger = merger);
	}

	private Setting<T> ranging(Object min, Object max) {
		return with((copy) -> copy.range = min + " to " + max);
	}

	private Setting<T> with(Consumer<Setting<T>> change) {
		Setting<T> copy = new Setting<>(this.property, this.form, this.defaultValue, this.parser);
		copy.directives = this.directives;
		copy.argumentNames = this.argumentNames;
		copy.scopes = this.scopes;
		copy.overrides = this.overrides;
		copy.help = this.help;
		copy.range = this.range;
		copy.merger = this.merger;
		change.accept(copy);
		return copy;
	}

	/** Returns the name below {@code apachemod}. */
	public String property() {
		return this.property;
	}

	/** Returns the names of the directives, if there are any. */
	public List<String> directives() {
		return this.directives;
	}

	/** Returns how the value is written. */
	public Form form() {
		return this.form;
	}

	/** Returns the keys of a rule that is written as a mapping. */
	public List<String> argumentNames() {
		return this.argumentNames;
	}

	/** Returns the value where no scope sets one. */
	public T defaultValue() {
		return this.defaultValue;
	}

	/** Returns the scopes where the setting may stand. */
	public Set<Scope> scopes() {
		return this.scopes;
	}

	/** Returns the classes under which the setting may stand in .htaccess files. */
	public Set<OverrideClass> overrides() {
		return this.overrides;
	}

	/** Returns the help text. */
	public String help() {
		return this.help;
	}

	/** For the reference page; empty where only the parser knows the limits. */
	String range() {
		return this.range;
	}

	/** Reads one line. */
	public T parse(Directive line) {
		return this.parser.apply(line);
	}

	/** Makes one value of an outer and an inner scope's. */
	public T merge(T outer, T inner) {
		return this.merger.apply(outer, inner);
	}

	@Override
	public String toString() {
		return "apachemod." + this.property;
	}

	/** How a setting is written in YAML. */
	public enum Form {

		/** One scalar. */
		VALUE,

		/**
		 * A list of words, or one scalar with commas, semicolons or spaces between them.
		 */
		WORDS,

		/** As {@link #WORDS}, read as one rule. */
		WORD_RULES,

		/** A list of lines. */
		RULES,

		/** A list of texts, each a container in httpd's spelling. */
		CONTAINERS

	}

}
