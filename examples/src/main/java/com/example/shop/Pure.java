package com.example.shop;

import java.lang.annotation.ElementType;
import java.lang.annotation.Target;

/** The method changes nothing that its caller can see. */
@Target(ElementType.METHOD)
public @interface Pure {}
