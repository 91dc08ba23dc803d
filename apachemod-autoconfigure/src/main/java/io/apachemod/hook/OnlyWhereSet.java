package io.apachemod.hook;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Leaves a hook of a request phase out wherever the request's configuration sets none of
 * some properties, so that a module costs nothing where it is not used. Put it on the
 * class or on the bean method.
 */
@Target({ ElementType.TYPE, ElementType.METHOD })
@Retention(RetentionPolicy.RUNTIME)
@Documented
public @interface OnlyWhereSet {

	/**
	 * Properties without {@code apachemod.}, such as {@code expires.default}, or groups
	 * of them, such as {@code expires}. An unknown one stops start-up.
	 */
	String[] value();

}
