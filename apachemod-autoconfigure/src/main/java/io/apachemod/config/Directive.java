package io.apachemod.config;

import java.nio.file.Path;
import java.util.List;

import org.jspecify.annotations.Nullable;

import org.springframework.http.HttpMethod;

/**
 * One line of configuration, or a container with the lines in it.
 *
 * @param name the directive, in the spelling of its declaration
 * @param arguments the words after the name, split and unquoted as httpd does it
 * @param raw the text after the name, as it was written
 * @param children the lines in a container
 * @param context where the line stands
 */
public record Directive(String name, List<String> arguments, String raw, List<Directive> children, Context context) {

	public Directive {
		arguments = List.copyOf(arguments);
		children = List.copyOf(children);
	}

	/** Returns the number of arguments. */
	public int size() {
		return this.arguments.size();
	}

	/** Returns an argument. */
	public String get(int index) {
		return this.arguments.get(index);
	}

	/**
	 * Reads an argument as one of an enum's constants, as {@link Setting#choice} does.
	 */
	public <E extends Enum<E>> E choice(int index, Class<E> type) {
		return ValueParsers.choice(get(index), type);
	}

	/** Returns the arguments from an index on. */
	public List<String> from(int index) {
		return this.arguments.subList(index, size());
	}

	/**
	 * Refuses a line with too few or too many arguments.
	 * @param syntax what to tell the user, such as {@code "type [url]"}
	 * @return this directive
	 */
	public Directive expect(int min, int max, String syntax) {
		if (size() < min || size() > max) {
			throw new IllegalArgumentException("Write it as: " + this.name + " " + syntax);
		}
		return this;
	}

	/** Refuses a line with too few arguments. */
	public Directive expect(int min, String syntax) {
		return expect(min, Integer.MAX_VALUE, syntax);
	}

	/** Where a line stands. Not for implementing. */
	public interface Context {

		/** Returns the kind of scope. */
		Scope scope();

		/**
		 * Returns the path or pattern of the section, as {@link Config.Layer#path()}
		 * does.
		 */
		@Nullable String path();

		/** Returns the file and line, or the property and its origin. */
		String place();

		/**
		 * Tells whether the line is written in Boot's properties, and not in an httpd
		 * file.
		 */
		boolean isProperty();

		/**
		 * Tells whether the line is in an .htaccess file, whose author is trusted less.
		 */
		boolean isHtaccess();

		/**
		 * Tells whether the line is meant for a method: within {@code Limit} or
		 * {@code LimitExcept}, it is not for all.
		 */
		boolean isFor(HttpMethod method);

		/**
		 * Resolves a file name against {@code ServerRoot} or, in properties, the working
		 * directory.
		 */
		Path resolve(String file);

		/** Says in the start-up message that a part of the line has no effect. */
		void skip(String what);

	}

}
