# Fifth-order WENO reconstruction (Jiang and Shu, J. Comput. Phys. 126, 1996).
#
#          f0      f1      f2      f3      f4
#      ----*-------*-------*---|---*-------*----        the wave runs to the right
#         i-2     i-1      i i+1/2 i+1    i+2
#
# Eq. (32)    f(i+1/2) = omega_0 q_0 + omega_1 q_1 + omega_2 q_2
#
# Eq. (33)    q_0 = (2 f0 - 7 f1 + 11 f2) / 6        C_0 = 1/10
#             q_1 = ( -f1 + 5 f2 +  2 f3) / 6        C_1 = 6/10
#             q_2 = (2 f2 + 5 f3 -    f4) / 6        C_2 = 3/10
#
#             omega_n = alpha_n / (alpha_0 + alpha_1 + alpha_2)
#             alpha_n = C_n / (epsilon + beta_n)^2
#
#             beta_0 = 13/12 (f0 - 2 f1 + f2)^2 + 1/4 (f0 - 4 f1 + 3 f2)^2
#             beta_1 = 13/12 (f1 - 2 f2 + f3)^2 + 1/4 (f1 - f3)^2
#             beta_2 = 13/12 (f2 - 2 f3 + f4)^2 + 1/4 (3 f2 - 4 f3 + f4)^2
#
# The paper writes IS_n for the smoothness indicators beta_n.


cdef inline real weno5(real f0, real f1, real f2, real f3, real f4, real epsilon) noexcept nogil:
    """Eq. (32), with a single division. The caller passes four times the formula's epsilon."""
    cdef real d01 = f1 - f0, d12 = f2 - f1, d23 = f3 - f2, d34 = f4 - f3
    cdef real second0 = d12 - d01, second1 = d23 - d12, second2 = d34 - d23
    cdef real first0 = <real>3 * d12 - d01, first1 = d12 + d23, first2 = <real>3 * d23 - d34

    # 4 (epsilon + beta_n). A common factor does not change the weights.
    cdef real beta0 = (epsilon + first0 * first0) + <real>(13.0 / 3.0) * second0 * second0
    cdef real beta1 = (epsilon + first1 * first1) + <real>(13.0 / 3.0) * second1 * second1
    cdef real beta2 = (epsilon + first2 * first2) + <real>(13.0 / 3.0) * second2 * second2
    cdef real scale
    if real is float:  # keep the fourth powers below within its range
        scale = <real>1 / (beta0 + beta1 + beta2)
        beta0 = beta0 * scale + <real>1e-9
        beta1 = beta1 * scale + <real>1e-9
        beta2 = beta2 * scale + <real>1e-9

    # alpha_n / C_n, times the common denominator (beta0 beta1 beta2)^2.
    cdef real alpha0 = beta1 * beta2, alpha1 = beta0 * beta2, alpha2 = beta0 * beta1
    alpha0, alpha1, alpha2 = alpha0 * alpha0, alpha1 * alpha1, alpha2 * alpha2

    # The weights sum to 1, so f(i+1/2) = q_1 + omega_0 (q_0 - q_1) + omega_2 (q_2 - q_1).
    cdef real q1 = f2 + <real>(1.0 / 6.0) * (first1 + d23)
    return q1 + (
        <real>(1.0 / 3.0) * alpha0 * (second0 - second1) + <real>0.5 * alpha2 * (second1 - second2)
    ) / (alpha0 + <real>6 * alpha1 + <real>3 * alpha2)
