package io.apachemod.rerun;

import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.List;

import org.junit.platform.commons.annotation.Testable;
import org.junit.platform.commons.support.AnnotationSupport;
import org.junit.platform.engine.FilterResult;
import org.junit.platform.engine.TestDescriptor;
import org.junit.platform.engine.support.descriptor.MethodSource;
import org.junit.platform.launcher.PostDiscoveryFilter;

import io.apachemod.testing.OnlyOn;
import io.apachemod.testing.WebStack;

/**
 * With {@code test.rerun}, keeps only the tests that depend on the stack of the run. They
 * are told by their code, so that nobody can forget to mark one.
 */
public final class RerunFilter implements PostDiscoveryFilter {

	private final CallGraph calls = new CallGraph();

	@Override
	public FilterResult apply(TestDescriptor test) {
		return FilterResult.includedIf(
				!Boolean.getBoolean("test.rerun") || !(test.getSource().orElse(null) instanceof MethodSource source)
						|| dependsOnTheStack(source.getJavaClass(), source.getJavaMethod()));
	}

	boolean dependsOnTheStack(Class<?> type, Method test) {
		List<String> start = new ArrayList<>(List.of(CallGraph.name(test)));
		addSetUp(type, start);
		return AnnotationSupport.isAnnotated(test, OnlyOn.class) || AnnotationSupport.isAnnotated(type, OnlyOn.class)
				|| this.calls.reaches(start, CallGraph.prefix(WebStack.class) + "current(");
	}

	/** Adds what JUnit or a superclass may call around a test. */
	private void addSetUp(Class<?> type, List<String> start) {
		if (type == null || type == Object.class) {
			return;
		}
		start.addAll(this.calls.methods(CallGraph.prefix(type) + "<"));
		for (Method method : type.getDeclaredMethods()) {
			if (!Modifier.isPrivate(method.getModifiers()) && !AnnotationSupport.isAnnotated(method, Testable.class)) {
				start.add(CallGraph.name(method));
			}
		}
		addSetUp(type.getSuperclass(), start);
		addSetUp(type.getEnclosingClass(), start);
	}

}
