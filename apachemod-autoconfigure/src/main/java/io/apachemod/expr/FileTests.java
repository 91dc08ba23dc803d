package io.apachemod.expr;

import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.Map;
import java.util.function.BiPredicate;
import java.util.function.Function;
import java.util.function.Predicate;

import org.jspecify.annotations.Nullable;

import io.apachemod.config.Names;
import io.apachemod.request.Request;
import io.apachemod.support.internal.request.BlockingSubrequest;

/**
 * The tests, such as {@code -f}, that look at a file or make a subrequest. They block.
 */
public final class FileTests {

	private static final Map<String, BiPredicate<Request, String>> TESTS = Map.of("-d", onPath(Files::isDirectory),
			"-e", onPath(Files::exists), "-f", onPath(Files::isRegularFile), "-s",
			onPath((path) -> Files.isRegularFile(path) && path.toFile().length() > 0), "-L",
			onPath(Files::isSymbolicLink), "-h", onPath(Files::isSymbolicLink), "-x", onPath(Files::isExecutable), "-F",
			FileTests::isAccessibleFile, "-U", FileTests::isAccessibleUrl, "-A", FileTests::isAccessibleUrl);

	private FileTests() {
	}

	/** Tells whether an operator is one of these. */
	public static boolean isOne(String operator) {
		return TESTS.containsKey(operator);
	}

	/**
	 * Returns a test.
	 * @throws IllegalArgumentException if there is no such test
	 */
	public static BiPredicate<Request, String> named(String operator) {
		BiPredicate<Request, String> test = TESTS.get(operator);
		if (test == null) {
			throw new IllegalArgumentException(Names.unknown("test", operator, TESTS.keySet()));
		}
		return test;
	}

	private static BiPredicate<Request, String> onPath(Predicate<Path> test) {
		return (request, name) -> {
			try {
				return !name.isEmpty() && test.test(Path.of(name));
			}
			catch (InvalidPathException ex) {
				return false;
			}
		};
	}

	private static boolean isAccessibleUrl(Request request, String url) {
		Request found = lookUp(request, url);
		return found != null && found.status() < 400;
	}

	/**
	 * A file is looked up by its URL, so it must be under the document root or be named
	 * relatively.
	 */
	private static boolean isAccessibleFile(Request request, String name) {
		String root = Variables.named("DOCUMENT_ROOT").apply(request);
		boolean rooted = !root.isEmpty() && name.startsWith(root + "/");
		Request found = (rooted || !name.startsWith("/"))
				? lookUp(request, Escapes.path(rooted ? name.substring(root.length()) : name)) : null;
		return found != null && found.status() < 300 && found.fileInfo() != null;
	}

	/**
	 * The subrequest meets the same rule, which must not look the same thing up again.
	 */
	private static @Nullable Request lookUp(Request request, String url) {
		Request main = request.main();
		if (url.isEmpty() || (main != null && main.path().equals(request.path()))) {
			return null;
		}
		return BlockingSubrequest.lookUp(request, url, Function.identity());
	}

}
